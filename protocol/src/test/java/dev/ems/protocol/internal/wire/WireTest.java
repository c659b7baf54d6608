package dev.ems.protocol.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RejectedException;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WireTest {
    @Property(seed = "1")
    void whatIsWrittenIsReadBack(@ForAll int small, @ForAll long large, @ForAll byte[] block) {
        WireReader in = new WireReader(new WireWriter()
                .u8(small)
                .u32(small)
                .u64(large)
                .varint(large)
                .signed(large)
                .block(block)
                .text("Zoë 🎲")
                .toBytes());
        assertThat(in.u8()).isEqualTo(small & 0xFF);
        assertThat(in.u32()).isEqualTo(small);
        assertThat(List.of(in.u64(), in.varint(), in.signed())).containsOnly(large);
        assertThat(in.block(block.length)).isEqualTo(block);
        assertThat(in.text(9)).isEqualTo("Zoë 🎲");
        assertThat(in.remaining()).isZero();
    }

    @Test
    void numbersHaveAFixedLayout() {
        assertThat(new WireWriter()
                        .u32(0x01020304)
                        .varint(300)
                        .signed(-2)
                        .text("a")
                        .toBytes())
                .asHexString()
                .isEqualTo("01020304AC02030161");
    }

    @Test
    void aLengthIsCheckedBeforeAnythingIsAllocated() {
        assertThat(rejection("ffffffff07", in -> in.block(Integer.MAX_VALUE))).isEqualTo(DropReason.TRUNCATED);
        assertThat(rejection("03010203", in -> in.block(2))).isEqualTo(DropReason.MALFORMED);
        assertThat(rejection("ffffffffffffffffff01", WireReader::id)).isEqualTo(DropReason.MALFORMED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"8080808080808080808000", "80808080808080808002"})
    void aVarintOfOver64BitsIsRejected(String hex) {
        assertThat(rejection(hex, WireReader::varint)).isEqualTo(DropReason.MALFORMED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"01ff", "01c3", "02c080", "03eda080"})
    void textThatIsNotUtf8IsRejected(String hex) {
        assertThat(rejection(hex, in -> in.text(10))).isEqualTo(DropReason.MALFORMED);
    }

    private static DropReason rejection(String hex, Consumer<WireReader> read) {
        WireReader in = new WireReader(HexFormat.of().parseHex(hex));
        RejectedException rejected = catchThrowableOfType(RejectedException.class, () -> read.accept(in));
        assertThat(rejected).as("the rejection of %s", hex).isNotNull();
        return rejected.reason();
    }
}
