package dev.ems.master.engine;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.evidence.EvidenceVerifier;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.Fetch;
import dev.ems.protocol.internal.proto.Proof;
import dev.ems.protocol.internal.proto.ProofRequest;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.ChainFork;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.WitnessReport;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Settles contradicting claims. A hash proves nothing, since a witness can invent one, so this fetches the signed
 * update behind each claim. A {@link ChainFork} under the accused's own signature convicts, and no claim does.
 *
 * <p>A dispute is also opened for a round that a witness has and no referee has. That is usually just loss, but it is all
 * that shows of two stories which never share a round.
 */
final class DisputeResolver {
    private static final long DISPUTE_TIMEOUT_US = 6_000_000;
    /** A request or its answer can be lost with a stream, so what is unanswered is asked for again. */
    private static final long FETCH_AGAIN_US = 1_000_000;

    private static final int MAX_DISPUTES = 4096;
    private static final int MAX_WITNESSES = 16;
    /** So that one lying witness cannot take up every dispute. */
    private static final int MAX_DISPUTES_RAISED = 64;
    /** So that one cheater cannot use up an honest witness's share, and hide another. */
    private static final int MAX_DISPUTES_AGAINST_ONE = 8;
    /** Each witness's run, and those that a few mirrors hold around the round. */
    private static final int MAX_RUNS = 64;
    /** Far more than can be convicted while their claims are still coming in. */
    private static final int MAX_CONVICTED = 4096;
    /** An honest witness that loses its connection leaves a claim or two unproven. */
    private static final int UNPROVEN_CLAIMS = 3;

    private static final long IGNORE_US = 60_000_000;

    private static final class Dispute {
        final long id;
        final int accused;
        final long round;
        final long openedAtUs;
        final Map<Integer, UpdateHash> claims = new LinkedHashMap<>();
        final Map<Integer, TicketBody> answered = new LinkedHashMap<>();
        final Set<UpdateHash> proven = new HashSet<>();
        /** Those whose signature holds, by their bytes. */
        final Map<ByteString, SignedUpdates> runs = new LinkedHashMap<>();

        final Map<UpdateHash, String> words = new HashMap<>();
        /** Whether two claims differ, and not just that the referees lack the round. */
        boolean contested;

        boolean refereeHasAnswered;
        boolean everyoneAsked;
        long fetchedAtUs;

        Dispute(long id, int accused, long round, long openedAtUs) {
            this.id = id;
            this.accused = accused;
            this.round = round;
            this.openedAtUs = openedAtUs;
            this.fetchedAtUs = openedAtUs;
        }
    }

    /** What follows a conviction. */
    interface ConvictionListener {
        void onConviction(TicketBody accused, Evidence evidence, List<String> inputs);
    }

    private record DisputeKey(int accused, long round) {}

    private final long world;
    private final Tickets tickets;
    private final Map<Integer, PlayerClaims> claimsByPlayer;
    private final MasterOutput output;
    private final MasterMetrics metrics;
    private final ConvictionListener onConviction;
    private final Map<DisputeKey, Dispute> disputes = new LinkedHashMap<>();
    private final Map<Long, Dispute> disputesById = new HashMap<>();
    /** For each witness, the open disputes in which it has not proven its claim. */
    private final Map<Integer, Set<Dispute>> unproven = new HashMap<>();

    private final Set<Long> convictedSessions = new LinkedHashSet<>();

    private long lastId;

    DisputeResolver(
            long world,
            Tickets tickets,
            Map<Integer, PlayerClaims> claimsByPlayer,
            MasterOutput output,
            MasterMetrics metrics,
            ConvictionListener onConviction) {
        this.world = world;
        this.tickets = tickets;
        this.claimsByPlayer = claimsByPlayer;
        this.output = output;
        this.metrics = metrics;
        this.onConviction = onConviction;
    }

    /** Takes up two claims that differ. Returns false if there is no room, or a witness has raised too many disputes. */
    boolean onMismatch(int accused, long round, PlayerClaims.Claim first, PlayerClaims.Claim second, long nowUs) {
        metrics.activity().count(MasterMetrics.Activity.MISMATCHES);
        boolean busy = !disputes.containsKey(new DisputeKey(accused, round))
                && (isBusy(first.witness(), accused) || isBusy(second.witness(), accused));
        Dispute open = busy ? null : disputeOf(accused, round, nowUs);
        if (open == null) {
            metrics.drops().count(DropReason.OVERFLOW);
            return false;
        }
        open.contested = true;
        askWitness(open, first);
        askWitness(open, second);
        return true;
    }

    /** Takes up a claim on a round of which no referee has an update. These may fill only half of the room. */
    void onUnmatchedClaim(int accused, long round, PlayerClaims.Claim claim, long nowUs) {
        Dispute open = disputes.size() >= MAX_DISPUTES / 2 ? null : disputeOf(accused, round, nowUs);
        if (open == null) {
            metrics.drops().count(DropReason.OVERFLOW);
        } else {
            askWitness(open, claim);
        }
    }

    private @Nullable Dispute disputeOf(int accused, long round, long nowUs) {
        DisputeKey charge = new DisputeKey(accused, round);
        Dispute open = disputes.get(charge);
        if (open == null && disputes.size() < MAX_DISPUTES) {
            open = new Dispute(++lastId, accused, round, nowUs);
            disputes.put(charge, open);
            disputesById.put(open.id, open);
            fetch(open, WitnessReport.REFEREE);
        }
        return open;
    }

    boolean isBusy(int witness, int accused) {
        Set<Dispute> raised = unproven.getOrDefault(witness, Set.of());
        return raised.size() >= MAX_DISPUTES_RAISED
                || raised.stream().filter(open -> open.accused == accused).count() >= MAX_DISPUTES_AGAINST_ONE;
    }

    private void askWitness(Dispute open, PlayerClaims.Claim claim) {
        if (claim.witness() != WitnessReport.REFEREE
                && open.claims.size() < MAX_WITNESSES
                && open.claims.putIfAbsent(claim.witness(), claim.hash()) == null) {
            if (open.contested) {
                unproven.computeIfAbsent(claim.witness(), unused -> new HashSet<>())
                        .add(open);
            }
            fetch(open, claim.witness());
        }
    }

    private void fetch(Dispute open, int witness) {
        PlayerClaims holder = claimsByPlayer.get(witness == WitnessReport.REFEREE ? open.accused : witness);
        if (holder != null) {
            // The answer echoes the id, which therefore names both the dispute and the witness.
            ProofRequest.Builder request = ProofRequest.newBuilder()
                    .setId(open.id << Integer.SIZE | witness)
                    .setAccused(open.accused)
                    .setRound(open.round);
            Directive directive = Directive.newBuilder()
                    .setWorld(world)
                    .setFetch(Fetch.newBuilder().setWitness(witness).setRequest(request))
                    .build();
            holder.namedAtUs.keySet().forEach(mirror -> output.direct(mirror, directive));
        }
    }

    void onProof(Proof proof, long nowUs) {
        Dispute open = disputesById.get(proof.getId() >>> Integer.SIZE);
        // An answer to an earlier master may have the id of one of this one's disputes.
        if (open == null || (proof.hasRound() && proof.getRound() != open.round)) {
            return;
        }
        int witness = (int) proof.getId();
        TicketBody accused = Tickets.bodyOf(proof.getAccused());
        Optional<UpdateHash> shown = keepIfSigned(open, accused, proof.getRun());
        shown.ifPresent(hash -> open.words.put(hash, proof.getInput()));
        proof.getNearbyRunsList().forEach(run -> keepIfSigned(open, accused, run));
        proof.getInputsList().forEach(input -> {
            if (open.words.size() < MAX_RUNS * Limits.RUN_UPDATES) {
                open.words.put(new UpdateHash(input.getHashHigh(), input.getHashLow()), input.getWords());
            }
        });
        if (witness == WitnessReport.REFEREE) {
            open.refereeHasAnswered = true;
            if (shown.isEmpty() && !proof.getRun().isEmpty()) {
                askEveryWitness(open);
            }
        }
        UpdateHash claimed = open.claims.get(witness);
        if (claimed != null && proof.hasWitness()) {
            TicketBody who = Tickets.bodyOf(proof.getWitness());
            open.answered.put(witness, who);
            if (shown.equals(Optional.of(claimed))) {
                release(open, witness);
            } else if (!proof.getRun().isEmpty()) {
                flagFalseWitness(
                        witness,
                        who,
                        "presented an update that does not bear out its report on round " + open.round,
                        nowUs);
            }
        }
        convictIfForked(open, proof.getAccused());
    }

    /** The referee's copy has a false signature. Witnesses who agreed with it raised no dispute, and one may hold it signed. */
    private void askEveryWitness(Dispute open) {
        PlayerClaims accused = claimsByPlayer.get(open.accused);
        if (accused != null && !open.everyoneAsked) {
            open.everyoneAsked = true;
            accused.witnessedAtUs.keySet().stream()
                    .filter(witness -> !open.claims.containsKey(witness))
                    .forEach(witness -> fetch(open, witness));
        }
    }

    /** Keeps a run if the accused has signed it. Returns the hash of its update for the dispute's round. */
    private Optional<UpdateHash> keepIfSigned(Dispute open, TicketBody accused, ByteString bytes) {
        SignedUpdates run = open.runs.get(bytes);
        SigningSession author = SigningSession.of(accused);
        try {
            if (run == null) {
                run = SignedUpdates.parse(bytes);
                if (run.verify(
                                author,
                                tickets.signatures()
                                        .verifier(accused.getPublicKey().toByteArray()))
                        == null) {
                    return Optional.empty();
                }
            }
        } catch (RejectedException unreadable) {
            return Optional.empty();
        }
        if (open.runs.size() < MAX_RUNS) {
            open.runs.put(bytes, run);
        }
        Optional<UpdateHash> shown = ChainFork.Link.allOf(run, author).stream()
                .filter(link -> link.round() == open.round)
                .map(ChainFork.Link::hash)
                .findAny();
        shown.ifPresent(open.proven::add);
        return shown;
    }

    /** The disputes on the rounds around it count too, since two witnesses may each hold one of the stories. */
    private void convictIfForked(Dispute open, Ticket ticket) {
        List<SignedUpdates> runs = new ArrayList<>();
        Map<UpdateHash, String> words = new HashMap<>();
        for (long round = open.round - Limits.RUN_UPDATES; round <= open.round + Limits.RUN_UPDATES; round++) {
            Dispute near = disputes.get(new DisputeKey(open.accused, round));
            if (near != null) {
                runs.addAll(near.runs.values());
                words.putAll(near.words);
            }
        }
        ChainFork.among(runs, SigningSession.of(Tickets.bodyOf(ticket)))
                .ifPresent(fork -> convict(
                        open.accused,
                        EvidenceVerifier.evidenceOf(fork, ticket),
                        Stream.of(fork.first(), fork.second())
                                .map(link -> words.getOrDefault(
                                        link.hash(),
                                        HexFormat.of().formatHex(link.update().input())))
                                .toList()));
    }

    /** Checks the evidence, whoever has put it together. */
    void convict(int player, Evidence evidence, List<String> words) {

        TicketBody accused;
        try {
            accused = EvidenceVerifier.verify(evidence, tickets);
        } catch (IllegalArgumentException wouldNotStand) {
            metrics.drops().count(DropReason.BAD_SIGNATURE);
            return;
        }
        PlayerClaims claims = claimsByPlayer.get(player);
        if (claims != null) {
            claims.convicted = true;
        }
        if (!convictedSessions.add(accused.getSession())) {
            return;
        }
        if (convictedSessions.size() > MAX_CONVICTED) {
            convictedSessions.remove(convictedSessions.iterator().next());
        }
        metrics.activity().count(MasterMetrics.Activity.CONVICTIONS);
        onConviction.onConviction(accused, evidence, words);
    }

    void tick(long nowUs) {
        closeExpired(nowUs);
        for (Dispute open : disputes.values()) {
            PlayerClaims accused = claimsByPlayer.get(open.accused);
            if (nowUs - open.fetchedAtUs >= FETCH_AGAIN_US && accused != null && !accused.convicted) {
                open.fetchedAtUs = nowUs;
                // A later update may yet vouch for a contested one whose own signature was false.
                if (open.contested || !open.refereeHasAnswered) {
                    fetch(open, WitnessReport.REFEREE);
                }
                open.claims.keySet().stream()
                        .filter(witness -> !open.answered.containsKey(witness))
                        .forEach(witness -> fetch(open, witness));
            }
        }
    }

    /** A world that resumes from a checkpoint uses some rounds and player ids a second time. */
    void closeAll() {
        disputes.clear();
        disputesById.clear();
        unproven.clear();
    }

    private void closeExpired(long nowUs) {
        for (Iterator<Dispute> all = disputes.values().iterator(); all.hasNext(); ) {
            Dispute open = all.next();
            if (nowUs - open.openedAtUs < DISPUTE_TIMEOUT_US) {
                break;
            }
            all.remove();
            disputesById.remove(open.id);
            open.answered.forEach((witness, who) -> {
                PlayerClaims claims = claimsByPlayer.get(witness);
                if (claims != null
                        && open.contested
                        && !open.proven.contains(open.claims.get(witness))
                        && ++claims.unprovenClaims >= UNPROVEN_CLAIMS) {
                    flagFalseWitness(
                            witness,
                            who,
                            "reported " + claims.unprovenClaims + " hashes that no signed update bears out",
                            nowUs);
                }
            });
            open.claims.keySet().forEach(witness -> release(open, witness));
        }
    }

    private void release(Dispute open, int witness) {
        unproven.computeIfPresent(witness, (unused, raised) -> raised.remove(open) && raised.isEmpty() ? null : raised);
    }

    private void flagFalseWitness(int witness, TicketBody who, String detail, long nowUs) {
        PlayerClaims claims = claimsByPlayer.get(witness);
        if (claims != null && claims.ignoredUntilUs < nowUs) {
            claims.ignoredUntilUs = nowUs + IGNORE_US;
            metrics.activity().count(MasterMetrics.Activity.SUSPICIONS);
            output.suspect(
                    world,
                    Suspicion.newBuilder()
                            .setAccount(who.getAccount())
                            .setName(who.getName())
                            .setKind("false-witness")
                            .setDetail(detail)
                            .build());
        }
    }
}
