package dev.ems.referee.engine.connection;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.link.LinkKey;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.link.RefereeToPlayer;
import dev.ems.protocol.internal.link.ReliableReceiver;
import dev.ems.protocol.internal.link.ReliableSegments;
import dev.ems.protocol.internal.link.ReliableSender;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.referee.engine.interest.NoticeQueue;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The encrypted link to one client: opens its MPRs, and packs what it is owed into MRPs. */
final class ClientLink {
    /** Caps what one round can put on the wire for one client, at about 19 kB, or 24 kB with the few below. */
    private static final int DATAGRAMS_PER_FLUSH = 16;

    /** Notices get this many of their own, so that a crowd on the relay cannot keep them out. */
    private static final int NOTICE_DATAGRAMS_PER_FLUSH = 4;

    /** How long a client that is behind may acknowledge nothing. */
    private static final long UNREAD_TIMEOUT_US = 10_000_000;

    /** A longer gap between flushes is this mirror's own stall, and does not count against the client. */
    private static final long STALL_US = 1_500_000;

    private static final int FIXED_BYTES = 80;
    private static final int REQUEST_BYTES = 2 * Limits.COMMAND_BYTES;

    final AddressValidator address = new AddressValidator();
    final HeartbeatSender heartbeats = new HeartbeatSender();
    final ArrayDeque<RefereeToPlayer.Relay> relays = new ArrayDeque<>(2);

    final LagLimit lagLimit = new LagLimit();
    final NoticeQueue waiting;

    private final PlayerOutput output;
    private final RandomGenerator entropy;
    private final RefereeMetrics metrics;
    private final int connection;
    private final LinkKey opener;
    private final LinkKey sealer;
    private final ReliableSender notices = new ReliableSender(0);
    private final ReliableReceiver requests = new ReliableReceiver(REQUEST_BYTES);
    private long roundTripUs;
    private long heardAtUs;
    private long flushedAtUs;
    private long unreadForUs;

    ClientLink(
            PlayerOutput output,
            RandomGenerator entropy,
            RefereeMetrics metrics,
            int connection,
            byte[] secret,
            boolean repeats) {
        this.output = output;
        this.entropy = entropy;
        this.metrics = metrics;
        this.connection = connection;
        this.waiting = new NoticeQueue(notices, () -> metrics.drop(DropReason.OVERFLOW));
        this.opener = LinkKey.toReferee(secret);
        this.sealer = LinkKey.fromReferee(secret);
        if (repeats) {
            requests.expectRepeats();
        }
    }

    PlayerToReferee open(DatagramHeader header, byte[] datagram) {
        return PlayerToReferee.decode(opener.open(header, datagram));
    }

    /** Takes a message's acknowledgements and timing, and returns the requests that it completes. */
    List<ByteString> accept(
            @Nullable InetSocketAddress from, DatagramHeader header, PlayerToReferee message, WorldTimeSnapshot time) {
        if (opener.isNewest(header) || message.probe()) {
            address.arrived(from, message, entropy, time.nowUs())
                    .ifPresent(challenge -> send(
                            from,
                            new RefereeToPlayer(
                                    time.confirmedRound(),
                                    null,
                                    OptionalLong.of(challenge),
                                    List.of(),
                                    ReliableSegments.EMPTY)));
        }
        if (opener.isNewest(header) && !message.probe()) {
            heartbeats.arrived(message, time.worldUs(), time.nowUs());
        }
        heardAtUs = time.nowUs();
        int backlogBytes = notices.backlogBytes();
        notices.acknowledge(message.reliable(), time.nowUs()).ifPresent(tookUs -> {
            roundTripUs = Math.max(tookUs, (7 * roundTripUs + tookUs) / 8);
            notices.setRoundTripUs(Math.min(roundTripUs, 1_000_000));
            lagLimit.onRoundTrip(tookUs);
        });
        if (notices.backlogBytes() < backlogBytes) {
            unreadForUs = 0;
        }
        return requests.accept(message.reliable());
    }

    /** Has each notice ride along once more with the next datagram, so that a loss does not stop what moves. */
    void repeatNotices() {
        notices.setRepeating(true);
    }

    long heardAtUs() {
        return heardAtUs;
    }

    void notice(Notice notice) {
        waiting.add(notice);
    }

    /** Whether the client is behind and does not read. One that reads, however slowly, only gets less. */
    boolean isTooSlow() {
        return unreadForUs > UNREAD_TIMEOUT_US || waiting.hasOverflowed();
    }

    void flush(WorldTimeSnapshot time) {
        long nowUs = time.nowUs();
        waiting.fill();
        if (!waiting.isEmpty() && nowUs - flushedAtUs < STALL_US) {
            unreadForUs += nowUs - flushedAtUs;
        }
        flushedAtUs = nowUs;
        int withoutRelays = 0;
        for (int sent = 0; sent < DATAGRAMS_PER_FLUSH || withoutRelays < NOTICE_DATAGRAMS_PER_FLUSH; sent++) {
            if (sent == DATAGRAMS_PER_FLUSH) {
                metrics.drops().add(DropReason.OVERFLOW, relays.size());
                relays.clear();
            }
            withoutRelays += relays.isEmpty() ? 1 : 0;
            boolean beat = heartbeats.isDue(nowUs);
            if (!beat
                    && relays.isEmpty()
                    && !requests.owesAcknowledgement()
                    && !notices.isDue(nowUs)
                    && !(sent == 0 && notices.owesRepeat())) {
                return;
            }
            int room = DatagramHeader.BODY_BYTES - FIXED_BYTES;
            List<RefereeToPlayer.Relay> packed = new ArrayList<>();
            while (!relays.isEmpty() && relays.getFirst().maxBytes() <= room) {
                room -= relays.getFirst().maxBytes();
                packed.add(relays.removeFirst());
            }
            RefereeToPlayer.Heartbeat heartbeat =
                    beat ? heartbeats.beat(time.schedule().closesAtUs(time.confirmedRound()), nowUs) : null;
            send(
                    address.destination(),
                    new RefereeToPlayer(
                            time.confirmedRound(),
                            heartbeat,
                            OptionalLong.empty(),
                            packed,
                            requests.parcel(notices.poll(room, nowUs))));
        }
    }

    private void send(@Nullable InetSocketAddress to, RefereeToPlayer message) {
        byte[] datagram = sealer.seal(DatagramHeader.Kind.MRP.header(), message.encode());
        metrics.activity().add(RefereeMetrics.Activity.EGRESS_BYTES, datagram.length + Limits.IP_HEADER_BYTES);
        if (to != null) {
            output.datagram(to, datagram);
        } else {
            output.control(
                    connection,
                    ControlDown.newBuilder()
                            .setDatagram(ByteString.copyFrom(datagram))
                            .build());
        }
    }
}
