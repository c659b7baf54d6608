package dev.ems.protocol.internal.lease;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.proto.LeaseAnswer;
import dev.ems.protocol.internal.proto.LeaseRequest;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class LeaseHolderTest {
    private static final long WORLD = 1;
    private static final long MEMBER = 70;
    private static final long SECOND = 1_000_000;

    private final List<LeaseRequest> toDatabase = new ArrayList<>();
    private final List<String> askedGrantors = new ArrayList<>();
    private final List<LeaseHolder.Grant> grants = new ArrayList<>();
    private final LeaseHolder holder = new LeaseHolder(
            9,
            new LeaseHolder.Output() {
                @Override
                public void askDatabase(LeaseRequest request) {
                    toDatabase.add(request);
                }

                @Override
                public void askGrantor(String address, LeaseRequest request) {
                    askedGrantors.add(address);
                }

                @Override
                public void grant(long world, LeaseHolder.Grant grant) {
                    grants.add(grant);
                }
            },
            0);

    private long ask(long nowUs) {
        holder.tick(nowUs);
        return toDatabase.get(toDatabase.size() - 1).getSequence();
    }

    private static LeaseAnswer stored(long sequence) {
        return LeaseAnswer.newBuilder()
                .setSequence(sequence)
                .putEpochs(WORLD, 3)
                .addAllGrantors(List.of("a", "b", "c"))
                .build();
    }

    private static LeaseAnswer outage(long sequence) {
        return LeaseAnswer.newBuilder().setSequence(sequence).setOutage(true).build();
    }

    private void holdFromTimeZero() {
        holder.cover(WORLD, MEMBER);
        holder.onAnswer("", stored(ask(0)), 0);
        grants.clear();
    }

    @Test
    void aLeaseCountsFromItsRequestAndNotFromItsAnswer() {
        holder.cover(WORLD, MEMBER);
        holder.onAnswer("", stored(ask(SECOND)), 3 * SECOND);
        assertThat(grants).containsExactly(new LeaseHolder.Grant(MEMBER, 3, 5 * SECOND));
    }

    @Test
    void anAnswerDoesNotCoverAMemberThatItsRequestDidNotName() {
        holder.cover(WORLD, MEMBER);
        long sequence = ask(0);
        holder.cover(WORLD, MEMBER + 1);
        holder.onAnswer("", stored(sequence), 1);
        assertThat(grants).isEmpty();
    }

    @Test
    void grantorsAreAskedOnlyOnceTheDatabaseIsOverdue() {
        holdFromTimeZero();
        ask(SECOND / 2);
        assertThat(askedGrantors).isEmpty();
        ask(SECOND);
        assertThat(askedGrantors).containsExactly("a", "b", "c");
    }

    @Test
    void anOutageExtendsTheLeaseOnceAllGrantorsButOneTellOfIt() {
        holdFromTimeZero();
        long sequence = ask(2 * SECOND);
        List.of("a", "a", "a stranger").forEach(from -> holder.onAnswer(from, outage(sequence), 2 * SECOND));
        assertThat(grants).isEmpty();
        holder.onAnswer("b", outage(sequence), 2 * SECOND);
        assertThat(grants).containsExactly(new LeaseHolder.Grant(MEMBER, 3, 6 * SECOND));
    }

    @Test
    void onlyTheDatabaseRenewsALeaseThatHasRunOut() {
        holdFromTimeZero();
        long sequence = ask(4 * SECOND);
        List.of("a", "b", "c").forEach(from -> holder.onAnswer(from, outage(sequence), 4 * SECOND));
        assertThat(grants).isEmpty();
        holder.onAnswer("", stored(sequence), 4 * SECOND);
        assertThat(grants).hasSize(1);
    }

    @Test
    void thoseWhoVouchForALapseAlwaysIncludeOneOfAnyOutageQuorum() {
        for (int grantors = 1; grantors < 10; grantors++) {
            assertThat(LeaseTerms.outageQuorum(grantors) + LeaseTerms.lapseQuorum(grantors))
                    .isEqualTo(grantors + 1);
        }
    }
}
