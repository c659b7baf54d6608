package dev.ems.client.internal.engine;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.game.GameSpec;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.wire.Endpoints;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds a mirror that will take the session: gets a ticket when there is none, and tries the mirrors in turn. */
final class Dialler {
    /** A first join may meet a crowd at the door. A resume is in a hurry. */
    private static final long JOIN_WAIT_US = 20_000_000;

    private static final long RESUME_WAIT_US = 4_000_000;
    private static final long PAUSE_US = 250_000;
    private static final long TICKET_RETRY_US = 1_000_000;
    private static final int TOURS_PER_REFRESH = 4;

    private final Setup<?, ?> setup;
    private @Nullable Grant grant;
    private boolean ticketRequested;
    private List<MirrorAddress> mirrors = List.of();
    private MirrorAddress current = MirrorAddress.getDefaultInstance();
    private int next;
    private int failures;
    private int lastStream;
    /** 0 while no stream is open. */
    private int stream;

    private boolean connected;
    private long actUs = Long.MIN_VALUE;
    private long helloUs;

    Dialler(Setup<?, ?> setup) {
        this.setup = setup;
    }

    boolean isCurrent(int number) {
        return number == stream;
    }

    MirrorAddress mirror() {
        return current;
    }

    TicketBody ticket() {
        return Tickets.bodyOf(requireNonNull(grant).getTicket());
    }

    /** How many times every mirror has failed since the last welcome. */
    int failedTours() {
        return failures / Math.max(1, mirrors.size());
    }

    void granted(Grant granted) {
        grant = granted;
        ticketRequested = false;
        mirrors = granted.getMirrorsList();
        next = 0;
        actUs = Long.MIN_VALUE;
    }

    /** Forgets the ticket, and asks for another after a while or at once. */
    void needTicket(boolean soon, long nowUs) {
        hangUp();
        grant = null;
        ticketRequested = false;
        actUs = soon ? nowUs : nowUs + TICKET_RETRY_US;
    }

    /** Takes the world's present mirrors. Those known already keep their order, which is by round trip. */
    void setMirrors(List<MirrorAddress> members) {
        if (!members.isEmpty()) {
            mirrors = Stream.concat(mirrors.stream().filter(members::contains), members.stream())
                    .distinct()
                    .toList();
        }
    }

    /** The mirrors that the session knows may all have been replaced, so every few tours it asks for the list. */
    private void refreshMirrors() {
        if (failures % (TOURS_PER_REFRESH * mirrors.size()) == 0) {
            setup.output().requestMirrors();
        }
    }

    /** Returns false if a dial has taken too long. */
    boolean tick(boolean resuming, long nowUs) {
        if (connected || nowUs < actUs) {
            return true;
        }
        if (stream != 0) {
            return false;
        }
        if (grant == null && !ticketRequested) {
            ticketRequested = true;
            setup.output().requestTicket(setup.signer().publicKey());
        } else if (grant != null) {
            current = mirrors.get(next++ % mirrors.size());
            stream = ++lastStream;
            actUs = nowUs + (resuming ? RESUME_WAIT_US : JOIN_WAIT_US);
            setup.output().dial(stream, current);
        }
        return true;
    }

    void greet(ByteString challenge, OptionalLong lastEvent, boolean awaitsStore, long nowUs) {
        Grant held = requireNonNull(grant);
        GameSpec<?, ?> spec = setup.rules().spec();
        boolean relayOnly = setup.options().maxDirectLinks() == 0;
        Hello.Builder hello = Hello.newBuilder()
                .setProtocolVersion(Limits.PROTOCOL_VERSION)
                .setTicket(held.getTicket())
                .setProof(ByteString.copyFrom(
                        setup.signer().sign(Tickets.proofMessage(challenge.toByteArray(), current.getMirror()))))
                .setSavedAvatar(lastEvent.isPresent() ? ByteString.EMPTY : held.getSavedAvatar())
                .setGame(spec.name())
                .setGameVersion(spec.version())
                .setGameFingerprint(setup.rules().fingerprint())
                .setWholeGameFingerprint(setup.rules().wholeFingerprint())
                .setHearsOfFailedCommands(true)
                .setRelayOnly(relayOnly)
                .setAttempt(stream)
                .setResume(lastEvent.isPresent())
                .setLastEvent(lastEvent.orElse(0))
                .setAwaitsStore(awaitsStore);
        if (!relayOnly) {
            setup.output().localAddresses().stream()
                    .limit(Limits.ENDPOINTS - 1)
                    .map(Endpoints::of)
                    .forEach(hello::addLocalEndpoints);
        }
        helloUs = nowUs;
        setup.output().control(stream, ControlUp.newBuilder().setHello(hello).build());
    }

    /** Returns how long the welcome took, which is no less than the round trip. */
    long welcomed(long nowUs) {
        connected = true;
        failures = 0;
        return nowUs - helloUs;
    }

    /**
     * Gives up the stream.
     *
     * @param mirrorAtFault whether to try the others first. A stream that merely broke may be this client's doing.
     */
    void failed(boolean mirrorAtFault, long nowUs) {
        if (connected) {
            next = mirrors.indexOf(current) + (mirrorAtFault || !mirrors.contains(current) ? 1 : 0);
            actUs = nowUs;
        } else {
            actUs = ++failures % mirrors.size() == 0 ? nowUs + PAUSE_US : nowUs;
            refreshMirrors();
        }
        hangUp();
    }

    void hangUp() {
        if (stream != 0) {
            setup.output().hangUp(stream);
        }
        stream = 0;
        connected = false;
    }
}
