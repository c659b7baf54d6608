package dev.ems.referee.engine.interest;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.link.ReliableReceiver;
import dev.ems.protocol.internal.link.ReliableSegments;
import dev.ems.protocol.internal.link.ReliableSender;
import dev.ems.protocol.internal.proto.Correction;
import dev.ems.protocol.internal.proto.Entered;
import dev.ems.protocol.internal.proto.EntityState;
import dev.ems.protocol.internal.proto.GameEvent;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.Notice.BodyCase;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** The queue before a real reliable channel, whose receiver is as in the first release. */
class NoticeQueueTest {
    private static final ByteString LARGEST = bytes(Limits.RECORD_BYTES);

    private final ReliableSender sender = new ReliableSender(0);
    private final ReliableReceiver receiver = new ReliableReceiver(Limits.RECORD_BYTES + 1024);
    private final List<Notice> received = new ArrayList<>();
    private int dropped;
    private final NoticeQueue queue = new NoticeQueue(sender, () -> dropped++);

    @Test
    void theLargestLegalViewWaitsWithoutBeingEncodedAndHoldsUpNothingElse() {
        int[] encoded = {0};
        for (long id = 1; id <= Limits.ENTITIES; id++) {
            long entity = id;
            queue.showEntity(id, true, () -> {
                encoded[0]++;
                return entity(entity, LARGEST);
            });
        }
        queue.add(correction(7, 1, bytes(10)));
        queue.addEvent(event(1, 10), false);
        rounds(30);

        assertThat(of(BodyCase.CORRECTION)).hasSize(1);
        assertThat(of(BodyCase.EVENT)).hasSize(1);
        assertThat(encoded[0]).isLessThan(15);
        assertThat(queue.hasOverflowed()).isFalse();
    }

    @Test
    void entitiesThatAllChangeInEachRoundAllArriveBeforeTheViewIsCalledWhole() {
        ByteString state = bytes(400);
        for (int round = 0; round < 150; round++) {
            boolean first = round == 0;
            LongStream.rangeClosed(1, 5000).forEach(id -> queue.showEntity(id, first, () -> entity(id, state)));
            if (first) {
                queue.add(Notice.newBuilder().setInStep(true).build());
            }
            rounds(1);
        }

        assertThat(of(BodyCase.IN_STEP)).hasSize(1);
        assertThat(received.stream()
                        .takeWhile(notice -> !notice.getInStep())
                        .map(notice -> notice.getEntity().getId())
                        .distinct())
                .hasSize(5000);
    }

    @Test
    void onlyAnEntityThatHasGoneOutIsTakenBack() {
        congest();
        queue.showEntity(1, true, () -> entity(1, LARGEST));
        queue.showEntity(2, false, () -> entity(2, LARGEST));
        queue.hideEntity(3);
        queue.showEntity(3, true, () -> entity(3, LARGEST));
        LongStream.rangeClosed(1, 3).forEach(queue::hideEntity);
        rounds(20);

        assertThat(of(BodyCase.ENTITY)).isEmpty();
        assertThat(of(BodyCase.ENTITY_GONE)).map(Notice::getEntityGone).containsExactly(2L, 3L);
    }

    @Test
    void avatarsThatAllChangeInEachRoundEndAtTheirNewestValues() {
        ByteString avatar = bytes(4000);
        for (int round = 1; round <= 50; round++) {
            for (int player = 1; player <= 100; player++) {
                queue.add(correction(player, round, avatar));
            }
            rounds(1);
        }
        assertThat(of(BodyCase.CORRECTION).stream()
                        .map(notice -> notice.getCorrection().getPlayer())
                        .distinct())
                .hasSize(100);
        rounds(40);

        assertThat(of(BodyCase.CORRECTION))
                .filteredOn(notice -> notice.getCorrection().getRound() == 50)
                .hasSize(100);
        assertThat(queue.hasOverflowed()).isFalse();
    }

    @Test
    void aNeighbourWhoComesAndGoesEndsUpAsItLastWas() {
        congest();
        for (int round = 1; round <= 3; round++) {
            queue.add(Notice.newBuilder().setExited(7).build());
            queue.add(Notice.newBuilder()
                    .setEntered(Entered.newBuilder()
                            .setState(correction(7, round, LARGEST).getCorrection()))
                    .build());
            queue.add(correction(7, round, LARGEST));
        }
        rounds(30);

        assertThat(received.subList(2, received.size()))
                .map(Notice::getBodyCase)
                .containsExactly(BodyCase.EXITED, BodyCase.ENTERED, BodyCase.CORRECTION);
        assertThat(of(BodyCase.ENTERED).get(0).getEntered().getState().getRound())
                .isEqualTo(3);
    }

    @Test
    void aConfirmationFollowsTheEventsAndTheStateBeforeIt() {
        congest();
        queue.add(correction(1, 1, LARGEST));
        queue.add(correction(2, 1, LARGEST));
        queue.addEvent(event(1, 10), true);
        queue.add(Notice.newBuilder().setCommandsConfirmed(1).build());
        rounds(30);

        assertThat(received)
                .map(Notice::getBodyCase)
                .endsWith(BodyCase.CORRECTION, BodyCase.CORRECTION, BodyCase.EVENT, BodyCase.COMMANDS_CONFIRMED);
    }

    @Test
    void aFloodCostsLargeSharedEventsFirstAndTheClientLearnsHowMany() {
        LongStream.rangeClosed(1, 2000).forEach(number -> queue.addEvent(event(number, 4000), false));
        queue.addEvent(event(2001, 100), false);
        queue.addEvent(event(2002, 60_000), true);
        rounds(200);

        assertThat(of(BodyCase.EVENT))
                .map(notice -> notice.getEvent().getNumber())
                .isSorted()
                .endsWith(2001L, 2002L)
                .hasSize(2002 - dropped);
        assertThat(received.stream().mapToInt(Notice::getEventsDropped).sum())
                .isPositive()
                .isEqualTo(dropped);
        assertThat(queue.hasOverflowed()).isFalse();
    }

    @Test
    void whatCanBeNeitherReplacedNorDroppedHasALimit() {
        for (int i = 0; i < 200_000; i++) {
            queue.add(Notice.newBuilder().setExchangeDelayUs(1).build());
        }

        assertThat(queue.hasOverflowed()).isTrue();
    }

    private void congest() {
        queue.add(Notice.newBuilder().setSecret(LARGEST).build());
        queue.add(Notice.newBuilder().setSecret(LARGEST).build());
    }

    /** Each carries 16 datagrams. */
    private void rounds(int count) {
        for (int datagram = 0; datagram < 16 * count; datagram++) {
            queue.fill();
            for (ByteString message : receiver.accept(new ReliableSegments(0, 0, sender.poll(1100, 0)))) {
                try {
                    received.add(Notice.parseFrom(message));
                } catch (InvalidProtocolBufferException e) {
                    throw new AssertionError(e);
                }
            }
            sender.acknowledge(receiver.parcel(List.of()), 0);
        }
    }

    private List<Notice> of(BodyCase kind) {
        return received.stream().filter(notice -> notice.getBodyCase() == kind).toList();
    }

    private static ByteString bytes(int count) {
        return ByteString.copyFrom(new byte[count]);
    }

    private static GameEvent event(long number, int size) {
        return GameEvent.newBuilder().setNumber(number).setValue(bytes(size)).build();
    }

    private static Notice entity(long id, ByteString state) {
        return Notice.newBuilder()
                .setEntity(EntityState.newBuilder().setId(id).setState(state))
                .build();
    }

    private static Notice correction(int player, long round, ByteString avatar) {
        return Notice.newBuilder()
                .setCorrection(Correction.newBuilder()
                        .setPlayer(player)
                        .setRound(round)
                        .setAvatar(avatar))
                .build();
    }
}
