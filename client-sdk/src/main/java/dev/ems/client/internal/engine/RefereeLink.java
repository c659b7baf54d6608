package dev.ems.client.internal.engine;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.link.LinkKey;
import dev.ems.protocol.internal.link.Mpr;
import dev.ems.protocol.internal.link.Mrp;
import dev.ems.protocol.internal.link.Parcel;
import dev.ems.protocol.internal.link.ReliableReceiver;
import dev.ems.protocol.internal.link.ReliableSender;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.protocol.internal.update.Run;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The encrypted link to the referee, for one control stream. It starts on that stream, moves to UDP once the referee's
 * challenge comes back that way, and returns to the stream whenever UDP goes quiet.
 */
final class RefereeLink {
    /** A heartbeat, and then a handful that the client has asked for. */
    private static final long UDP_QUIET_US = Limits.HEARTBEAT_US + 600_000;

    /** Even the control stream has brought nothing: the mirror is gone. */
    private static final long DEAD_US = UDP_QUIET_US + 900_000;

    private static final long FIRST_PROBE_US = 100_000;
    private static final long LAST_PROBE_US = 2_000_000;
    /** Without updates to send, the link still acknowledges and asks for heartbeats. */
    private static final long IDLE_US = 100_000;

    private static final int DATAGRAMS_PER_FLUSH = 4;
    private static final int NOTICE_BYTES = Limits.RECORD_BYTES + 1024;

    final InetSocketAddress address;

    private final Setup<?, ?> setup;
    private final int stream;
    private final int connection;
    private final LinkKey sealer;
    private final LinkKey opener;
    private final ReliableSender requests = new ReliableSender(Limits.HEARTBEAT_US);
    private final ReliableReceiver notices = new ReliableReceiver(NOTICE_BYTES);
    private OptionalLong answer = OptionalLong.empty();
    private boolean udp;
    private long roundTripUs;
    private long udpProvenUs;
    private long heardUs;
    private long overdueUs = Long.MAX_VALUE;
    private long sentUs;
    private long probeUs;
    private long probeGapUs = FIRST_PROBE_US;

    RefereeLink(
            Setup<?, ?> setup, int stream, InetSocketAddress address, Welcome welcome, long roundTripUs, long nowUs) {
        this.setup = setup;
        this.stream = stream;
        this.address = address;
        this.connection = welcome.getConnection();
        this.sealer = LinkKey.toReferee(welcome.getLinkSecret().toByteArray());
        this.opener = LinkKey.fromReferee(welcome.getLinkSecret().toByteArray());
        this.roundTripUs = roundTripUs;
        this.heardUs = nowUs;
        this.sentUs = nowUs - IDLE_US;
        this.probeUs = nowUs;
        if (welcome.getSettings().getExchange() != Exchange.OPEN) {
            requests.repeatEachOnce();
        }
    }

    /** The local time whose low 32 bits a datagram has echoed. */
    static long unwrap(int echoUs, long nowUs) {
        return nowUs - Integer.toUnsignedLong((int) nowUs - echoUs);
    }

    Mrp open(Envelope envelope, byte[] datagram, boolean byUdp, long nowUs) {
        byte[] body = opener.open(envelope, datagram);
        setup.conduct().decrypted(envelope.kind(), body);
        Mrp message = Mrp.decode(body);
        requests.acknowledge(message.parcel(), nowUs);
        if (byUdp && message.challenge().isPresent()) {
            answer = message.challenge();
            udpProvenUs = udp ? udpProvenUs : nowUs;
            udp = true;
        }
        Mrp.Heartbeat heartbeat = message.heartbeat();
        if (heartbeat != null) {
            // The echo's age, and not the heartbeat's, so that a referee which cannot hear counts as silent too.
            long echoedUs = unwrap(heartbeat.echoUs(), nowUs);
            heardUs = Math.max(heardUs, echoedUs);
            overdueUs = Long.MAX_VALUE;
            if (byUdp) {
                udpProvenUs = Math.max(udpProvenUs, echoedUs);
                answer = OptionalLong.empty();
                probeGapUs = FIRST_PROBE_US;
            }
        }
        return message;
    }

    List<ByteString> notices(Mrp message) {
        return notices.accept(message.parcel());
    }

    void setRoundTripUs(long estimateUs) {
        roundTripUs = estimateUs;
        requests.setRoundTripUs(estimateUs);
    }

    void request(Request.Builder request) {
        if (!requests.offer(setup.conduct().request(request.build()).toByteArray())) {
            throw new Refused(Cause.MOVE, "the referee has stopped acknowledging");
        }
    }

    boolean usesUdp() {
        return udp;
    }

    boolean isOverdue(long nowUs) {
        return nowUs > overdueUs;
    }

    boolean isDead(long roundUs, long nowUs) {
        return nowUs - heardUs > DEAD_US + 4 * roundTripUs + 2 * roundUs;
    }

    /** This process was paused, which is not the referee's fault. */
    void forgive(long pauseUs) {
        heardUs += pauseUs;
        udpProvenUs += pauseUs;
    }

    void tick(long roundUs, long nowUs) {
        overdueUs = heardUs + Limits.HEARTBEAT_US + roundTripUs + 2 * roundUs + 20_000;
        if (udp && nowUs - udpProvenUs > UDP_QUIET_US + 2 * (roundTripUs + roundUs)) {
            udp = false;
        }
        if (!udp && nowUs >= probeUs) {
            probeUs = nowUs + probeGapUs;
            probeGapUs = Math.min(LAST_PROBE_US, probeGapUs * 3 / 2);
            transmit(new Mpr((int) nowUs, OptionalLong.empty(), true, false, null, List.of(), Parcel.EMPTY), true);
        }
        if (nowUs - sentUs >= IDLE_US) {
            send(null, List.of(), nowUs);
        }
    }

    /** Sends an update, if there is one, with as much of the reliable channel as is due. */
    void send(@Nullable Run run, List<byte[]> secretInputs, long nowUs) {
        sentUs = nowUs;
        Mpr message = setup.conduct()
                .toReferee(new Mpr((int) nowUs, answer, false, isOverdue(nowUs), run, secretInputs, Parcel.EMPTY));
        for (int sent = 0; sent == 0 || (sent < DATAGRAMS_PER_FLUSH && requests.isDue(nowUs)); sent++) {
            transmit(
                    message.withParcel(
                            notices.parcel(requests.poll(Envelope.BODY_BYTES - message.encode().length, nowUs))),
                    udp);
            message = message.withRun(null);
        }
    }

    private void transmit(Mpr message, boolean byUdp) {
        byte[] datagram = sealer.seal(Envelope.Kind.MPR.header().u32(connection), message.encode());
        if (byUdp) {
            setup.output().datagram(address, datagram);
        } else {
            setup.output()
                    .control(
                            stream,
                            ControlUp.newBuilder()
                                    .setDatagram(ByteString.copyFrom(datagram))
                                    .build());
        }
    }
}
