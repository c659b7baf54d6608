package dev.ems.client.internal.engine.session;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.game.GameSpec;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds a mirror that will take the session: gets a ticket when there is none, and tries the mirrors in turn. */
public final class MirrorDialler {
    /** A first join may meet a crowd at the door. A resume is in a hurry. */
    private static final long JOIN_WAIT_US = 20_000_000;

    private static final long RESUME_WAIT_US = 4_000_000;
    private static final long PAUSE_US = 250_000;
    private static final long TICKET_RETRY_US = 1_000_000;
    private static final int TOURS_PER_REFRESH = 4;

    private enum State {
        /** It asks for a ticket at {@link #actAtUs}. */
        NEEDS_TICKET,
        AWAITING_TICKET,
        /** It dials the next mirror at {@link #actAtUs}. */
        READY,
        /** A stream is open, and is given up at {@link #actAtUs} unless a welcome comes. */
        DIALLING,
        CONNECTED
    }

    private final GameRules<?, ?> rules;
    private final ClientOutput output;
    private final Signatures.Signer signer;
    private final boolean relayOnly;
    private @Nullable Grant grant;
    private State state = State.NEEDS_TICKET;
    private List<MirrorAddress> mirrors = List.of();
    private MirrorAddress current = MirrorAddress.getDefaultInstance();
    private int next;
    private int failures;
    private int lastStream;

    private long actAtUs = Long.MIN_VALUE;
    private long helloSentAtUs;

    public MirrorDialler(GameRules<?, ?> rules, ClientOutput output, Signatures.Signer signer, boolean relayOnly) {
        this.rules = rules;
        this.output = output;
        this.signer = signer;
        this.relayOnly = relayOnly;
    }

    public boolean isCurrent(int number) {
        return hasStream() && number == lastStream;
    }

    private boolean hasStream() {
        return state == State.DIALLING || state == State.CONNECTED;
    }

    public MirrorAddress mirror() {
        return current;
    }

    public TicketBody ticket() {
        return Tickets.bodyOf(requireNonNull(grant).getTicket());
    }

    /** How many times every mirror has failed since the last welcome. */
    public int failedMirrorPasses() {
        return failures / Math.max(1, mirrors.size());
    }

    public void granted(Grant granted) {
        grant = granted;
        state = State.READY;
        mirrors = granted.getMirrorsList();
        next = 0;
        actAtUs = Long.MIN_VALUE;
    }

    /** Forgets the ticket, and asks for another after a while or at once. */
    public void needTicket(boolean soon, long nowUs) {
        hangUp();
        grant = null;
        state = State.NEEDS_TICKET;
        actAtUs = soon ? nowUs : nowUs + TICKET_RETRY_US;
    }

    /** Takes the world's present mirrors. Those known already keep their order, which is by round trip. */
    public void setMirrors(List<MirrorAddress> members) {
        if (!members.isEmpty()) {
            mirrors = Stream.concat(mirrors.stream().filter(members::contains), members.stream())
                    .distinct()
                    .toList();
        }
    }

    /** The mirrors that the session knows may all have been replaced, so every few tours it asks for the list. */
    private void refreshMirrors() {
        if (failures % (TOURS_PER_REFRESH * mirrors.size()) == 0) {
            output.requestMirrors();
        }
    }

    /** Returns false if a dial has taken too long. */
    public boolean tick(boolean resuming, long nowUs) {
        if (nowUs < actAtUs) {
            return true;
        }
        if (state == State.NEEDS_TICKET) {
            state = State.AWAITING_TICKET;
            output.requestTicket(signer.publicKey());
        } else if (state == State.READY) {
            state = State.DIALLING;
            current = mirrors.get(next++ % mirrors.size());
            actAtUs = nowUs + (resuming ? RESUME_WAIT_US : JOIN_WAIT_US);
            output.dial(++lastStream, current);
        } else if (state == State.DIALLING) {
            return false;
        }
        return true;
    }

    public void greet(ByteString challenge, OptionalLong lastEvent, boolean awaitsStore, long nowUs) {
        Grant held = requireNonNull(grant);
        GameSpec<?, ?> spec = rules.spec();

        Hello.Builder hello = Hello.newBuilder()
                .setProtocolVersion(Limits.PROTOCOL_VERSION)
                .setTicket(held.getTicket())
                .setProof(ByteString.copyFrom(
                        signer.sign(Tickets.proofMessage(challenge.toByteArray(), current.getMirror()))))
                .setSavedAvatar(lastEvent.isPresent() ? ByteString.EMPTY : held.getSavedAvatar())
                .setGame(spec.name())
                .setGameVersion(spec.version())
                .setGameFingerprint(rules.fingerprint())
                .setWholeGameFingerprint(rules.wholeFingerprint())
                .setHearsOfFailedCommands(true)
                .setAbilities(rules.abilityBits())
                .setRelayOnly(relayOnly)
                .setAttempt(lastStream)
                .setResume(lastEvent.isPresent())
                .setLastEvent(lastEvent.orElse(0))
                .setAwaitsStore(awaitsStore);
        if (!relayOnly) {
            output.localAddresses().stream().limit(Limits.ENDPOINTS - 1).forEach(hello::addLocalEndpoints);
        }
        helloSentAtUs = nowUs;
        output.control(lastStream, ControlUp.newBuilder().setHello(hello).build());
    }

    /** Returns how long the welcome took, which is no less than the round trip. */
    public long welcomed(long nowUs) {
        state = State.CONNECTED;
        failures = 0;
        return nowUs - helloSentAtUs;
    }

    /**
     * Gives up the stream.
     *
     * @param mirrorAtFault whether to try the others first. A stream that merely broke may be this client's doing.
     */
    public void failed(boolean mirrorAtFault, long nowUs) {
        if (state == State.CONNECTED) {
            next = mirrors.indexOf(current) + (mirrorAtFault || !mirrors.contains(current) ? 1 : 0);
            actAtUs = nowUs;
        } else {
            actAtUs = ++failures % mirrors.size() == 0 ? nowUs + PAUSE_US : nowUs;
            refreshMirrors();
        }
        hangUp();
    }

    public void hangUp() {
        if (hasStream()) {
            state = State.READY;
            output.hangUp(lastStream);
        }
    }
}
