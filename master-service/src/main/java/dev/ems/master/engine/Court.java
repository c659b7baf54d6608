package dev.ems.master.engine;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.Fetch;
import dev.ems.protocol.internal.proto.Proof;
import dev.ems.protocol.internal.proto.ProofRequest;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.Author;
import dev.ems.protocol.internal.update.ChainFork;
import dev.ems.protocol.internal.update.Evidences;
import dev.ems.protocol.internal.update.Run;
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
 * Settles contradicting claims. A hash proves nothing, since a witness can invent one, so the court fetches the signed
 * update behind each claim. A {@link ChainFork} under the accused's own signature convicts, and no claim does.
 *
 * <p>A case is also opened for a round that a witness has and no referee has. That is usually just loss, but it is all
 * that shows of two stories which never share a round.
 */
final class Court {
    private static final long CASE_US = 6_000_000;
    /** A request or its answer can be lost with a stream, so what is unanswered is asked for again. */
    private static final long FETCH_AGAIN_US = 1_000_000;

    private static final int MAX_CASES = 4096;
    private static final int MAX_WITNESSES = 16;
    /** So that one lying witness cannot fill the court. */
    private static final int MAX_CASES_RAISED = 64;
    /** So that one cheater cannot use up an honest witness's share, and hide another. */
    private static final int MAX_CASES_AGAINST_ONE = 8;
    /** Each witness's run, and those that a few mirrors hold around the round. */
    private static final int MAX_RUNS = 64;
    /** Far more than can be convicted while their claims are still coming in. */
    private static final int MAX_CONVICTED = 4096;
    /** An honest witness that loses its connection leaves a claim or two unproven. */
    private static final int UNPROVEN_CLAIMS = 3;

    private static final long IGNORE_US = 60_000_000;

    private static final class Case {
        final long id;
        final int accused;
        final long round;
        final long openedUs;
        final Map<Integer, UpdateHash> claims = new LinkedHashMap<>();
        final Map<Integer, TicketBody> answered = new LinkedHashMap<>();
        final Set<UpdateHash> proven = new HashSet<>();
        /** Those whose signature holds, by their bytes. */
        final Map<ByteString, Run> runs = new LinkedHashMap<>();

        final Map<UpdateHash, String> words = new HashMap<>();
        /** Whether two claims differ, and not just that the referees lack the round. */
        boolean contested;

        boolean refereeHasAnswered;
        boolean everyoneAsked;
        long fetchedAtUs;

        Case(long id, int accused, long round, long openedUs) {
            this.id = id;
            this.accused = accused;
            this.round = round;
            this.openedUs = openedUs;
            this.fetchedAtUs = openedUs;
        }
    }

    /** What follows a conviction. */
    interface Sentence {
        void pass(TicketBody accused, Evidence evidence, List<String> inputs);
    }

    private record Charge(int accused, long round) {}

    private final long world;
    private final Tickets tickets;
    private final Map<Integer, Dossier> dossiers;
    private final MasterOutput output;
    private final MasterMetrics metrics;
    private final Sentence sentence;
    private final Map<Charge, Case> cases = new LinkedHashMap<>();
    private final Map<Long, Case> casesById = new HashMap<>();
    /** For each witness, the open cases in which it has not proven its claim. */
    private final Map<Integer, Set<Case>> unproven = new HashMap<>();

    private final Set<Long> convictedSessions = new LinkedHashSet<>();

    private long lastId;

    Court(
            long world,
            Tickets tickets,
            Map<Integer, Dossier> dossiers,
            MasterOutput output,
            MasterMetrics metrics,
            Sentence sentence) {
        this.world = world;
        this.tickets = tickets;
        this.dossiers = dossiers;
        this.output = output;
        this.metrics = metrics;
        this.sentence = sentence;
    }

    /** Takes up two claims that differ. Returns false if the court is full, or a witness has raised too many cases. */
    boolean hear(int accused, long round, Dossier.Claim first, Dossier.Claim second, long nowUs) {
        metrics.activity().count(MasterMetrics.Activity.MISMATCHES);
        boolean busy = !cases.containsKey(new Charge(accused, round))
                && (isBusy(first.witness(), accused) || isBusy(second.witness(), accused));
        Case open = busy ? null : caseOf(accused, round, nowUs);
        if (open == null) {
            metrics.drops().count(Drop.OVERFLOW);
            return false;
        }
        open.contested = true;
        summon(open, first);
        summon(open, second);
        return true;
    }

    /** Takes up a claim on a round of which no referee has an update. These may fill only half of the court. */
    void inquire(int accused, long round, Dossier.Claim claim, long nowUs) {
        Case open = cases.size() >= MAX_CASES / 2 ? null : caseOf(accused, round, nowUs);
        if (open == null) {
            metrics.drops().count(Drop.OVERFLOW);
        } else {
            summon(open, claim);
        }
    }

    private @Nullable Case caseOf(int accused, long round, long nowUs) {
        Charge charge = new Charge(accused, round);
        Case open = cases.get(charge);
        if (open == null && cases.size() < MAX_CASES) {
            open = new Case(++lastId, accused, round, nowUs);
            cases.put(charge, open);
            casesById.put(open.id, open);
            fetch(open, WitnessReport.REFEREE);
        }
        return open;
    }

    boolean isBusy(int witness, int accused) {
        Set<Case> raised = unproven.getOrDefault(witness, Set.of());
        return raised.size() >= MAX_CASES_RAISED
                || raised.stream().filter(open -> open.accused == accused).count() >= MAX_CASES_AGAINST_ONE;
    }

    private void summon(Case open, Dossier.Claim claim) {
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

    private void fetch(Case open, int witness) {
        Dossier holder = dossiers.get(witness == WitnessReport.REFEREE ? open.accused : witness);
        if (holder != null) {
            // The answer echoes the id, which therefore names both the case and the witness.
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

    void examine(Proof proof, long nowUs) {
        Case open = casesById.get(proof.getId() >>> Integer.SIZE);
        // An answer to an earlier master may have the id of one of this one's cases.
        if (open == null || (proof.hasRound() && proof.getRound() != open.round)) {
            return;
        }
        int witness = (int) proof.getId();
        TicketBody accused = Tickets.bodyOf(proof.getAccused());
        Optional<UpdateHash> shown = admit(open, accused, proof.getRun());
        shown.ifPresent(hash -> open.words.put(hash, proof.getInput()));
        proof.getNearbyRunsList().forEach(run -> admit(open, accused, run));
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
                flag(
                        witness,
                        who,
                        "presented an update that does not bear out its report on round " + open.round,
                        nowUs);
            }
        }
        judge(open, proof.getAccused());
    }

    /** The referee's copy has a false signature. Witnesses who agreed with it raised no case, and one may hold it signed. */
    private void askEveryWitness(Case open) {
        Dossier accused = dossiers.get(open.accused);
        if (accused != null && !open.everyoneAsked) {
            open.everyoneAsked = true;
            accused.witnessedAtUs.keySet().stream()
                    .filter(witness -> !open.claims.containsKey(witness))
                    .forEach(witness -> fetch(open, witness));
        }
    }

    /** Keeps a run if the accused has signed it. Returns the hash of its update for the case's round. */
    private Optional<UpdateHash> admit(Case open, TicketBody accused, ByteString bytes) {
        Run run = open.runs.get(bytes);
        Author author = Author.of(accused);
        try {
            if (run == null) {
                run = Run.parse(bytes);
                if (run.verify(
                                author,
                                tickets.signatures()
                                        .verifier(accused.getPublicKey().toByteArray()))
                        == null) {
                    return Optional.empty();
                }
            }
        } catch (Rejected unreadable) {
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

    /** The cases on the rounds around it count too, since two witnesses may each hold one of the stories. */
    private void judge(Case open, Ticket ticket) {
        List<Run> runs = new ArrayList<>();
        Map<UpdateHash, String> words = new HashMap<>();
        for (long round = open.round - Limits.RUN_UPDATES; round <= open.round + Limits.RUN_UPDATES; round++) {
            Case near = cases.get(new Charge(open.accused, round));
            if (near != null) {
                runs.addAll(near.runs.values());
                words.putAll(near.words);
            }
        }
        ChainFork.among(runs, Author.of(Tickets.bodyOf(ticket)))
                .ifPresent(fork -> convict(
                        open.accused,
                        fork.evidence(ticket),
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
            accused = Evidences.verify(evidence, tickets);
        } catch (IllegalArgumentException wouldNotStand) {
            metrics.drops().count(Drop.BAD_SIGNATURE);
            return;
        }
        Dossier dossier = dossiers.get(player);
        if (dossier != null) {
            dossier.convicted = true;
        }
        if (!convictedSessions.add(accused.getSession())) {
            return;
        }
        if (convictedSessions.size() > MAX_CONVICTED) {
            convictedSessions.remove(convictedSessions.iterator().next());
        }
        metrics.activity().count(MasterMetrics.Activity.CONVICTIONS);
        sentence.pass(accused, evidence, words);
    }

    void tick(long nowUs) {
        closeOldCases(nowUs);
        for (Case open : cases.values()) {
            Dossier accused = dossiers.get(open.accused);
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
    void dismissAll() {
        cases.clear();
        casesById.clear();
        unproven.clear();
    }

    private void closeOldCases(long nowUs) {
        for (Iterator<Case> all = cases.values().iterator(); all.hasNext(); ) {
            Case open = all.next();
            if (nowUs - open.openedUs < CASE_US) {
                break;
            }
            all.remove();
            casesById.remove(open.id);
            open.answered.forEach((witness, who) -> {
                Dossier dossier = dossiers.get(witness);
                if (dossier != null
                        && open.contested
                        && !open.proven.contains(open.claims.get(witness))
                        && ++dossier.unprovenClaims >= UNPROVEN_CLAIMS) {
                    flag(
                            witness,
                            who,
                            "reported " + dossier.unprovenClaims + " hashes that no signed update bears out",
                            nowUs);
                }
            });
            open.claims.keySet().forEach(witness -> release(open, witness));
        }
    }

    private void release(Case open, int witness) {
        unproven.computeIfPresent(witness, (unused, raised) -> raised.remove(open) && raised.isEmpty() ? null : raised);
    }

    private void flag(int witness, TicketBody who, String detail, long nowUs) {
        Dossier dossier = dossiers.get(witness);
        if (dossier != null && dossier.ignoredUntilUs < nowUs) {
            dossier.ignoredUntilUs = nowUs + IGNORE_US;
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
