package dev.ems.master.engine;

import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Refused;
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
import dev.ems.protocol.internal.update.Evidences;
import dev.ems.protocol.internal.update.Run;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.WitnessReport;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Settles contradicting claims. A hash proves nothing, since a witness can invent one, so the court fetches the signed
 * update behind each claim. Two different updates under the accused's own signature convict; nothing else does.
 */
final class Court {
    private static final long CASE_US = 6_000_000;
    private static final int MAX_CASES = 1024;
    private static final int MAX_WITNESSES = 16;
    /** So that one lying witness cannot fill the court. */
    private static final int MAX_CASES_RAISED = 8;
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
        final Map<UpdateHash, Proof> proven = new LinkedHashMap<>();

        Case(long id, int accused, long round, long openedUs) {
            this.id = id;
            this.accused = accused;
            this.round = round;
            this.openedUs = openedUs;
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
    private final Map<Integer, Set<Long>> unproven = new HashMap<>();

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

    void hear(int accused, long round, Dossier.Claim first, Dossier.Claim second, long nowUs) {
        metrics.activity().count(MasterMetrics.Activity.MISMATCHES);
        Charge charge = new Charge(accused, round);
        Case open = cases.get(charge);
        if (open == null) {
            if (cases.size() >= MAX_CASES || isBusy(first) || isBusy(second)) {
                metrics.drops().count(Drop.OVERFLOW);
                return;
            }
            open = new Case(++lastId, accused, round, nowUs);
            cases.put(charge, open);
            casesById.put(open.id, open);
            fetch(open, WitnessReport.REFEREE);
        }
        summon(open, first);
        summon(open, second);
    }

    private boolean isBusy(Dossier.Claim claim) {
        return unproven.getOrDefault(claim.witness(), Set.of()).size() >= MAX_CASES_RAISED;
    }

    private void summon(Case open, Dossier.Claim claim) {
        if (claim.witness() != WitnessReport.REFEREE
                && open.claims.size() < MAX_WITNESSES
                && open.claims.putIfAbsent(claim.witness(), claim.hash()) == null) {
            unproven.computeIfAbsent(claim.witness(), unused -> new HashSet<>()).add(open.id);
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
            output.direct(
                    holder.mirror,
                    Directive.newBuilder()
                            .setWorld(world)
                            .setFetch(Fetch.newBuilder().setWitness(witness).setRequest(request))
                            .build());
        }
    }

    void examine(Proof proof, long nowUs) {
        Case open = casesById.get(proof.getId() >>> Integer.SIZE);
        if (open == null) {
            return;
        }
        int witness = (int) proof.getId();
        Optional<UpdateHash> shown = shownBy(proof, open.round);
        shown.ifPresent(hash -> open.proven.putIfAbsent(hash, proof));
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
        if (open.proven.size() > 1) {
            convict(open, proof.getAccused());
        }
    }

    private Optional<UpdateHash> shownBy(Proof proof, long round) {
        try {
            TicketBody accused = Tickets.bodyOf(proof.getAccused());
            return Run.parse(proof.getRun())
                    .proves(
                            round,
                            Author.of(accused),
                            tickets.signatures().verifier(accused.getPublicKey().toByteArray()));
        } catch (Rejected | Refused unreadable) {
            return Optional.empty();
        }
    }

    private void convict(Case open, Ticket ticket) {

        List<Proof> proofs = open.proven.values().stream().limit(2).toList();
        Evidence evidence = Evidence.newBuilder()
                .setFormat(Evidences.FORMAT)
                .setTicket(ticket)
                .setRound(open.round)
                .setFirstRun(proofs.get(0).getRun())
                .setSecondRun(proofs.get(1).getRun())
                .build();
        convict(open.accused, evidence, proofs.stream().map(Proof::getInput).toList());
    }

    /** Checks the evidence, whoever has put it together. */
    void convict(int player, Evidence evidence, List<String> words) {
        Dossier dossier = dossiers.get(player);
        if (dossier == null || dossier.convicted) {
            return;
        }
        TicketBody accused;
        try {
            accused = Evidences.verify(evidence, tickets);
        } catch (IllegalArgumentException wouldNotStand) {
            metrics.drops().count(Drop.BAD_SIGNATURE);
            return;
        }
        dossier.convicted = true;
        metrics.activity().count(MasterMetrics.Activity.CONVICTIONS);
        sentence.pass(accused, evidence, words);
    }

    void closeOldCases(long nowUs) {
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
                        && !open.proven.containsKey(open.claims.get(witness))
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
        unproven.computeIfPresent(witness, (unused, ids) -> ids.remove(open.id) && ids.isEmpty() ? null : ids);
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
