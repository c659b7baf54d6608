package dev.ems.auth.account;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.protocol.internal.RefusedException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AccountNamesTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "ශ්\u200Dරී",
                "र्\u200Dया",
                "র\u200D্যাব",
                "علی\u200Cرضا",
                "👩\u200D🚀",
                "👩🏽\u200D💻 Ann",
                "🏳\uFE0F\u200D🌈",
                "❤\uFE0F",
                "葛\uDB40\uDD00城",
                "🏴\uDB40\uDC67\uDB40\uDC62\uDB40\uDC73\uDB40\uDC63\uDB40\uDC74\uDB40\uDC7F",
                "Ωmega_9"
            })
    void aNameThatNeedsItsInvisibleCharactersKeepsThem(String name) {
        assertThat(AccountNames.checked(name)).isEqualTo(name);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "\u034F",
                "\u3164",
                "\u2800",
                "\uFFFC",
                "\uFFFF",
                "\u200D",
                "a\u200Db",
                "a\u200Cb",
                "ann\u200B",
                "a\u202Eb",
                "a\uFE0F",
                "\u0301",
                "👩\u200D",
                "a\uDB40\uDC67",
                "र्\u200D\u200Dया",
                "❤\uFE0F\uFE0F"
            })
    void oneThatHidesSomethingIsRefused(String name) {
        assertThatThrownBy(() -> AccountNames.checked(name)).isInstanceOf(RefusedException.class);
    }

    @ParameterizedTest
    @CsvSource({"paypal, pаypаl", "Ian, lan", "BOB, ВОВ", "bob, ｂｏｂ", "O0, OO", "Big Bob, Big  Bob", "ann1, ann1\uFE0F"
    })
    void lookAlikesShareASkeleton(String one, String other) {
        assertThat(AccountNames.skeleton(one)).isEqualTo(AccountNames.skeleton(other));
    }

    @Test
    void aLookAlikeOfTheSameNameInCapitalsIsCaughtToo() {
        assertThat(AccountNames.smallSkeleton("АDMIN")).isEqualTo(AccountNames.smallSkeleton("admin"));
    }

    @ParameterizedTest
    @CsvSource({"ann, anne", "Jose, José", "bot-1, bot-2"})
    void otherNamesDoNot(String one, String other) {
        assertThat(AccountNames.skeleton(one)).isNotEqualTo(AccountNames.skeleton(other));
    }
}
