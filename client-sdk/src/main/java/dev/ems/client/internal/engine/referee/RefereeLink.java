package dev.ems.client.internal.engine.referee;

import com.google.protobuf.ByteString;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.link.LinkKey;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.link.RefereeToPlayer;
import dev.ems.protocol.internal.link.ReliableReceiver;
import dev.ems.protocol.internal.link.ReliableSegments;
import dev.ems.protocol.internal.link.ReliableSender;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.protocol.internal.update.SignedUpdates;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The encrypted link to the referee, for one control stream. It starts on that stream, moves to UDP once the referee's
 * challenge comes back that way, and returns to the stream whenever UDP goes quiet.
 */
public final class RefereeLink {
    /** A heartbeat, and then a handful that the client has asked for. */
    private static final long UDP_QUIET_US = Limits.HEARTBEAT_US + 600_000;

    /** Even the control stream has brought nothing: the mirror is gone. */
    private static final long DEAD_US = UDP_QUIET_US + 900_000;

    private static final long MIN_PROBE_GAP_US = 100_000;
    private static final long MAX_PROBE_GAP_US = 2_000_000;
    /** Without updates to send, the link still acknowledges and asks for heartbeats. */
    private static final long IDLE_US = 100_000;

    private static final int DATAGRAMS_PER_FLUSH = 4;
    private static final int NOTICE_BYTES = Limits.RECORD_BYTES + 1024;

    final Endpoint address;

    private final ClientOutput output;
    private final CheatHooks hooks;
    private final int stream;
    private final int connection;
    private final boolean hasTurns;
    private final LinkKey sealer;
    private final LinkKey opener;
    private final ReliableSender requests = new ReliableSender(Limits.HEARTBEAT_US);
    private final ReliableReceiver notices = new ReliableReceiver(NOTICE_BYTES);
    private OptionalLong answer = OptionalLong.empty();
    private boolean udp;
    private boolean maySleep;
    private boolean silent;
    private boolean owesRepeat;
    private IntConsumer onSent = bytes -> {};
    private long roundTripUs;
    private long lossyUntilUs = Long.MIN_VALUE;
    private long udpProvenAtUs;
    private long heardAtUs;
    private long overdueAtUs = Long.MAX_VALUE;
    private long sentAtUs;
    private long nextProbeAtUs;
    private long probeGapUs = MIN_PROBE_GAP_US;

    public RefereeLink(
            ClientOutput output,
            CheatHooks hooks,
            int stream,
            Endpoint address,
            Welcome welcome,
            long roundTripUs,
            long nowUs) {
        this.output = output;
        this.hooks = hooks;
        this.stream = stream;
        this.address = address;
        this.connection = welcome.getConnection();
        this.sealer = LinkKey.toReferee(welcome.getLinkSecret().toByteArray());
        this.opener = LinkKey.fromReferee(welcome.getLinkSecret().toByteArray());
        this.roundTripUs = roundTripUs;
        this.heardAtUs = nowUs;
        this.sentAtUs = nowUs - IDLE_US;
        this.nextProbeAtUs = nowUs;
        this.hasTurns = welcome.getSettings().getExchange() != Exchange.OPEN;
    }

    /** Sets the link up for a game, and names who counts its datagrams. */
    public void attach(GameRules<?, ?> rules, IntConsumer datagramBytes) {
        onSent = datagramBytes;
        maySleep = rules.has(Ability.IDLE_SILENCE);
        if (rules.has(Ability.SMOOTHING)) {
            notices.expectRepeats();
        }
    }

    /** While the player holds an input, only what cannot wait for its next keep-alive is sent. */
    public void setSilent(boolean holding) {
        silent = holding;
    }

    /** The local time whose low 32 bits a datagram has echoed. */
    public static long unwrap(int echoUs, long nowUs) {
        return nowUs - Integer.toUnsignedLong((int) nowUs - echoUs);
    }

    public RefereeToPlayer open(DatagramHeader header, byte[] datagram, boolean byUdp, long nowUs) {
        byte[] body = opener.open(header, datagram);
        hooks.decrypted(header.kind(), body);
        RefereeToPlayer message = RefereeToPlayer.decode(body);
        requests.acknowledge(message.reliable(), nowUs);
        if (byUdp && message.challenge().isPresent()) {
            answer = message.challenge();
            udpProvenAtUs = udp ? udpProvenAtUs : nowUs;
            udp = true;
        }
        RefereeToPlayer.Heartbeat heartbeat = message.heartbeat();
        if (heartbeat != null) {
            // The echo's age, and not the heartbeat's, so that a referee which cannot hear counts as silent too.
            // Of a player who may be silent, the referee can have heard nothing newer than a keep-alive.
            long echoedUs = unwrap(heartbeat.echoUs(), nowUs)
                    + (maySleep ? Math.min(heartbeat.heldUs(), Limits.HEARTBEAT_US) : 0);
            heardAtUs = Math.max(heardAtUs, echoedUs);
            overdueAtUs = Long.MAX_VALUE;
            // An update that came only as a repeat shows as a round's jitter, and no round is shorter than this.
            lossyUntilUs =
                    heartbeat.jitterUs() >= Limits.MIN_ROUND_US ? nowUs + Limits.LOSS_REMEMBERED_US : lossyUntilUs;
            if (byUdp) {
                udpProvenAtUs = Math.max(udpProvenAtUs, echoedUs);
                answer = OptionalLong.empty();
                probeGapUs = MIN_PROBE_GAP_US;
            }
        }
        return message;
    }

    public List<ByteString> notices(RefereeToPlayer message) {
        return notices.accept(message.reliable());
    }

    public void setRoundTripUs(long estimateUs) {
        roundTripUs = estimateUs;
        requests.setRoundTripUs(estimateUs);
    }

    public void request(Request.Builder request) {
        if (!requests.offer(hooks.request(request.build()).toByteArray())) {
            throw new RefusedException(Cause.MOVE, "the referee has stopped acknowledging");
        }
    }

    public boolean usesUdp() {
        return udp;
    }

    public boolean isOverdue(long nowUs) {
        return nowUs > overdueAtUs;
    }

    public boolean isDead(long roundUs, long nowUs) {
        return nowUs - heardAtUs > DEAD_US + 4 * roundTripUs + 2 * roundUs;
    }

    /** This process was paused, which is not the referee's fault. */
    public void discountLocalPause(long pauseUs) {
        heardAtUs += pauseUs;
        udpProvenAtUs += pauseUs;
    }

    public void tick(long roundUs, long nowUs) {
        // Neither a turn nor a silent player's command can wait for a timeout.
        requests.setRepeating(silent || (hasTurns && nowUs < lossyUntilUs));
        overdueAtUs = heardAtUs + Limits.HEARTBEAT_US + roundTripUs + 2 * roundUs + 20_000;
        if (udp && nowUs - udpProvenAtUs > UDP_QUIET_US + 2 * (roundTripUs + roundUs)) {
            udp = false;
        }
        if (!udp && nowUs >= nextProbeAtUs) {
            nextProbeAtUs = nowUs + probeGapUs;
            probeGapUs = Math.min(MAX_PROBE_GAP_US, probeGapUs * 3 / 2);
            transmit(
                    new PlayerToReferee(
                            (int) nowUs, OptionalLong.empty(), true, false, null, List.of(), ReliableSegments.EMPTY),
                    true);
        }
        if (silent ? cannotWait(roundUs, nowUs) : nowUs - sentAtUs >= IDLE_US) {
            send(null, List.of(), nowUs);
        }
    }

    private boolean cannotWait(long roundUs, long nowUs) {
        long quietUs = nowUs - sentAtUs;
        return requests.isDue(nowUs)
                || notices.hasUnacknowledged()
                || (quietUs >= roundUs / 2 && owesRepeat)
                || (quietUs >= IDLE_US && (isOverdue(nowUs) || answer.isPresent()));
    }

    /** Sends an update, if there is one, with as much of the reliable channel as is due. */
    public void send(@Nullable SignedUpdates run, List<byte[]> secretInputs, long nowUs) {
        sentAtUs = nowUs;
        PlayerToReferee message = hooks.toReferee(new PlayerToReferee(
                (int) nowUs, answer, false, isOverdue(nowUs), run, secretInputs, ReliableSegments.EMPTY));
        for (int sent = 0; sent == 0 || (sent < DATAGRAMS_PER_FLUSH && requests.isDue(nowUs)); sent++) {
            transmit(
                    message.withParcel(
                            notices.parcel(requests.poll(DatagramHeader.BODY_BYTES - message.encode().length, nowUs))),
                    udp);
            message = message.withRun(null);
        } // What rides with a keep-alive can wait for the next.
        owesRepeat = run == null && requests.owesRepeat();
    }

    private void transmit(PlayerToReferee message, boolean byUdp) {
        byte[] datagram = sealer.seal(DatagramHeader.Kind.MPR.header().u32(connection), message.encode());
        onSent.accept(datagram.length);
        if (byUdp) {
            output.datagram(address, datagram);
        } else {
            output.control(
                    stream,
                    ControlUp.newBuilder()
                            .setDatagram(ByteString.copyFrom(datagram))
                            .build());
        }
    }
}
