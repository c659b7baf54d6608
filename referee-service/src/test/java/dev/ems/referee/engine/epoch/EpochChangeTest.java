package dev.ems.referee.engine.epoch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Prepare;
import dev.ems.protocol.internal.proto.Promise;
import dev.ems.protocol.internal.round.RoundSchedule;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.referee.engine.bucket.BatchLog;
import dev.ems.referee.engine.bucket.StateHashComparer;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Three members, seen from the second: which rounds may run, who is suspected, and what is proposed. */
class EpochChangeTest {
    private static final Member FIRST = member(1);
    private static final Member SELF = member(2);
    private static final Member THIRD = member(3);
    private static final RoundSchedule SCHEDULE =
            RoundSchedule.starting(1, 0, WorldSettingsRules.defaults("test").build());

    private final BatchLog log = new BatchLog();
    private final Membership membership = new Membership(
            SELF,
            Epoch.newBuilder()
                    .setNumber(5)
                    .addAllMembers(List.of(FIRST, SELF, THIRD))
                    .build(),
            log);
    private final StateHashComparer hashes = new StateHashComparer(0, 0, () -> {});
    private final FailureDetector detector = new FailureDetector(membership, hashes, 0);
    private final Recorded output = new Recorded();
    private final EpochProposer proposer = new EpochProposer(
            output,
            new SplittableRandom(1),
            membership,
            detector,
            new MirrorMessenger(1, output, membership, hashes, progress -> {}),
            log,
            (prepare, atUs) -> membership.promise(prepare, 0, 0, atUs));
    private long nowUs;

    private static final class Recorded implements EpochOutput {
        final List<Prepare> prepares = new ArrayList<>();
        final List<Epoch> proposed = new ArrayList<>();

        @Override
        public void toMirror(Member to, Mrr message) {
            if (message.hasPrepare()) {
                prepares.add(message.getPrepare());
            }
        }

        @Override
        public void readEpochs(long after) {}

        @Override
        public void proposeEpoch(Epoch next) {
            proposed.add(next);
        }

        @Override
        public void proposeFounding(Epoch next, List<Long> earlierMembers) {}

        @Override
        public void readCheckpoint() {}
    }

    private static Member member(long id) {
        return Member.newBuilder()
                .setId(id)
                .setMirror("mirror-" + id)
                .setFirstRound(1)
                .build();
    }

    private static Batch batch(Member from, long round) {
        return Batch.newBuilder().setMember(from.getId()).setRound(round).build();
    }

    private void holdBatches(Member from, long... rounds) {
        LongStream.of(rounds).forEach(round -> log.add(batch(from, round)));
    }

    /** Lets time pass, in which these members speak. */
    private void pass(int ms, boolean databaseUp, Member... speaking) {
        for (int passed = 0; passed < ms; passed += 50) {
            nowUs += 50_000;
            Stream.of(speaking).forEach(member -> detector.onMessage(member.getId(), false, nowUs));
            if (databaseUp) {
                proposer.databaseSeen(nowUs);
            }
            detector.check(SCHEDULE, 0, nowUs);
            proposer.tick(SCHEDULE, 1, nowUs);
        }
    }

    @Test
    void aRoundNeedsEveryMembersBatch() {
        holdBatches(FIRST, 1);
        holdBatches(SELF, 1);
        assertThat(membership.bucket(1)).isNull();
        holdBatches(THIRD, 1);
        assertThat(membership.bucket(1)).hasSize(3);
    }

    @Test
    void afterAPromiseNoLaterBatchOfTheLeaverIsUsed() {
        Stream.of(FIRST, SELF).forEach(member -> holdBatches(member, 1, 2));
        holdBatches(THIRD, 1);
        Promise promise = membership.promise(Prepare.newBuilder().addLeaving(3).build(), 0, 0, 0);
        holdBatches(THIRD, 2);

        assertThat(promise.getHeldList()).containsExactly(batch(THIRD, 1));
        assertThat(membership.bucket(1)).hasSize(3);
        assertThat(membership.bucket(2)).isNull();
        assertThat(membership.isTrusted(3)).isFalse();
    }

    @Test
    void aPromiseToAJoinStopsAtItsBarrier() {
        Stream.of(FIRST, SELF, THIRD).forEach(member -> holdBatches(member, 1, 2));
        membership.promise(Prepare.newBuilder().setBarrier(2).build(), 0, 0, 0);
        assertThat(membership.bucket(1)).isNotNull();
        assertThat(membership.bucket(2)).isNull();
    }

    @Test
    void membersWhoSpeakAreLeftAlone() {
        pass(5000, true, FIRST, THIRD);
        assertThat(output.prepares).isEmpty();
    }

    @Test
    void aPauseOfThisProcessIsNotHeldAgainstTheOthers() {
        nowUs += 5_000_000;
        pass(50, true);
        assertThat(detector.isSuspect(FIRST)).isFalse();
    }

    @Test
    void theNextEpochKeepsEveryBatchOfTheLeaverThatAnySurvivorHolds() {
        holdBatches(FIRST, 1);
        pass(1000, true, THIRD);
        assertThat(output.prepares).isEmpty();
        pass(100, true, THIRD);
        Prepare prepare = output.prepares.get(0);
        assertThat(prepare.getLeavingList()).containsExactly(1L);
        assertThat(output.proposed).isEmpty();

        proposer.onPromise(
                3,
                Promise.newBuilder()
                        .setId(prepare.getId())
                        .addHeld(batch(FIRST, 2))
                        .addHeld(batch(FIRST, 4))
                        .build(),
                nowUs);
        Epoch next = output.proposed.get(0);
        assertThat(next.getNumber()).isEqualTo(6);
        assertThat(next.getMembersList()).containsExactly(SELF, THIRD);
        assertThat(next.getDepartures(0).getLastRound())
                .as("round 3 is lost, so 4 cannot count")
                .isEqualTo(2);

        membership.adopt(next);
        Stream.of(SELF, THIRD).forEach(member -> holdBatches(member, 1, 2, 3));
        assertThat(membership.bucket(2)).hasSize(3);
        assertThat(membership.bucket(3)).hasSize(2);
    }

    @Test
    void theSmallerSideOfAPartitionWaitsForTheLarger() {
        pass(2900, true);
        assertThat(output.proposed).isEmpty();
        pass(300, true);
        assertThat(output.proposed.get(0).getMembersList()).containsExactly(SELF);
    }

    @Test
    void nobodyIsBoundByAPromiseWhileTheDatabaseIsDown() {
        pass(5000, false, THIRD);
        assertThat(output.prepares).isEmpty();
        assertThat(membership.isTrusted(1)).isTrue();
    }

    @Test
    void anEpochWithoutThisMemberIsNeverAdopted() {
        assertThatThrownBy(() ->
                        membership.adopt(Epoch.newBuilder().addMembers(FIRST).build()))
                .hasMessageContaining("lists it");
    }
}
