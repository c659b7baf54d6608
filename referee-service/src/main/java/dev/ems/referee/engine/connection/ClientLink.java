package dev.ems.referee.engine.connection;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.link.LinkKey;
import dev.ems.protocol.internal.link.Mpr;
import dev.ems.protocol.internal.link.Mrp;
import dev.ems.protocol.internal.link.Parcel;
import dev.ems.protocol.internal.link.ReliableReceiver;
import dev.ems.protocol.internal.link.ReliableSender;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.referee.engine.Context;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.referee.engine.interest.NoticeQueue;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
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

    final Route route = new Route();
    final Heartbeats heartbeats = new Heartbeats();
    final ArrayDeque<Mrp.Relay> relays = new ArrayDeque<>(2);

    final NoticeQueue waiting;

    private final Context<?, ?> context;
    private final int connection;
    private final LinkKey opener;
    private final LinkKey sealer;
    private final ReliableSender notices = new ReliableSender(0);
    private final ReliableReceiver requests = new ReliableReceiver(REQUEST_BYTES);
    private long roundTripUs;
    private long heardAtUs;
    private long flushedAtUs;
    private long unreadForUs;

    ClientLink(Context<?, ?> context, int connection, byte[] secret, boolean repeats) {
        this.context = context;
        this.connection = connection;
        this.waiting = new NoticeQueue(notices, () -> context.drop(Drop.OVERFLOW));
        this.opener = LinkKey.toReferee(secret);
        this.sealer = LinkKey.fromReferee(secret);
        if (repeats) {
            requests.expectRepeats();
        }
    }

    Mpr open(Envelope envelope, byte[] datagram) {
        return Mpr.decode(opener.open(envelope, datagram));
    }

    /** Takes a message's acknowledgements and timing, and returns the requests that it completes. */
    List<ByteString> accept(@Nullable InetSocketAddress from, Envelope envelope, Mpr message, Moment moment) {
        if (opener.isNewest(envelope) || message.probe()) {
            route.arrived(from, message, context.entropy(), moment.nowUs())
                    .ifPresent(challenge -> send(
                            from,
                            new Mrp(
                                    moment.confirmedRound(),
                                    null,
                                    OptionalLong.of(challenge),
                                    List.of(),
                                    Parcel.EMPTY)));
        }
        if (opener.isNewest(envelope) && !message.probe()) {
            heartbeats.arrived(message, moment.worldUs(), moment.nowUs());
        }
        heardAtUs = moment.nowUs();
        int backlogBytes = notices.backlogBytes();
        notices.acknowledge(message.parcel(), moment.nowUs()).ifPresent(tookUs -> {
            roundTripUs = Math.max(tookUs, (7 * roundTripUs + tookUs) / 8);
            notices.setRoundTripUs(Math.min(roundTripUs, 1_000_000));
        });
        if (notices.backlogBytes() < backlogBytes) {
            unreadForUs = 0;
        }
        return requests.accept(message.parcel());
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

    void flush(Moment moment) {
        long nowUs = moment.nowUs();
        waiting.fill();
        if (!waiting.isEmpty() && nowUs - flushedAtUs < STALL_US) {
            unreadForUs += nowUs - flushedAtUs;
        }
        flushedAtUs = nowUs;
        int withoutRelays = 0;
        for (int sent = 0; sent < DATAGRAMS_PER_FLUSH || withoutRelays < NOTICE_DATAGRAMS_PER_FLUSH; sent++) {
            if (sent == DATAGRAMS_PER_FLUSH) {
                context.metrics().drops().add(Drop.OVERFLOW, relays.size());
                relays.clear();
            }
            withoutRelays += relays.isEmpty() ? 1 : 0;
            boolean beat = heartbeats.isDue(nowUs);
            if (!beat && relays.isEmpty() && !requests.owesAcknowledgement() && !notices.isDue(nowUs)) {
                return;
            }
            int room = Envelope.BODY_BYTES - FIXED_BYTES;
            List<Mrp.Relay> packed = new ArrayList<>();
            while (!relays.isEmpty() && relays.getFirst().maxBytes() <= room) {
                room -= relays.getFirst().maxBytes();
                packed.add(relays.removeFirst());
            }
            Mrp.Heartbeat heartbeat =
                    beat ? heartbeats.beat(moment.schedule().closeUs(moment.confirmedRound()), nowUs) : null;
            send(
                    route.destination(),
                    new Mrp(
                            moment.confirmedRound(),
                            heartbeat,
                            OptionalLong.empty(),
                            packed,
                            requests.parcel(notices.poll(room, nowUs))));
        }
    }

    private void send(@Nullable InetSocketAddress to, Mrp message) {
        byte[] datagram = sealer.seal(Envelope.Kind.MRP.header(), message.encode());
        context.metrics()
                .activity()
                .add(RefereeMetrics.Activity.EGRESS_BYTES, datagram.length + Limits.IP_HEADER_BYTES);
        if (to != null) {
            context.output().datagram(to, datagram);
        } else {
            context.output()
                    .control(
                            connection,
                            ControlDown.newBuilder()
                                    .setDatagram(ByteString.copyFrom(datagram))
                                    .build());
        }
    }
}
