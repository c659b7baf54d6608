package dev.ems.master.engine;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.evidence.EvidenceVerifier;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.Fetch;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.WitnessReport;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Eve is player 1, and players 2 and 3 are her witnesses. The reports go through the whole engine. */
class DisputeResolverTest implements MasterOutput {
    private static final Signatures.Signer ISSUER = Ed25519.SCHEME.signer(new byte[32]);
    private static final Signatures.Signer EVES_KEY = Ed25519.SCHEME.signer(Hashes.sha256(new byte[1]));
    private static final SigningSession EVE = SigningSession.of(Tickets.bodyOf(ticket(1)));
    private static final long ROUND = 9;

    private final List<Directive> directives = new ArrayList<>();
    private final List<Verdict> verdicts = new ArrayList<>();
    private final List<Suspicion> suspicions = new ArrayList<>();
    private final MasterEngine master =
            new MasterEngine(1, new Tickets(Ed25519.SCHEME, List.of(ISSUER.publicKey())), this, new MasterMetrics(), 0);
    private final SignedUpdates honest = signed(1, EVES_KEY);
    private final SignedUpdates odd = signed(2, EVES_KEY);
    private long nowUs;

    @Override
    public void direct(String mirror, Directive directive) {
        directives.add(directive);
    }

    @Override
    public void convict(Verdict verdict) {
        verdicts.add(verdict);
    }

    @Override
    public void suspect(long world, Suspicion suspicion) {
        suspicions.add(suspicion);
    }

    @Override
    public void retuned(long world, int roundUs, String reason) {}

    private static Ticket ticket(int player) {
        return Tickets.issue(
                TicketBody.newBuilder()
                        .setWorld(1)
                        .setAccount(player)
                        .setSession(player)
                        .setPublicKey(ByteString.copyFrom(EVES_KEY.publicKey())),
                ISSUER);
    }

    private static SignedUpdates signed(int input, Signatures.Signer key) {
        return new UpdateChain(EVE, key, 0, UpdateHash.NONE).sign(ROUND, new byte[] {(byte) input});
    }

    private static ByteString claim(SignedUpdates updates) {
        WireWriter out = new WireWriter();
        WitnessReport.write(
                out,
                1,
                0,
                List.of(new WitnessReport.Sighting(ROUND, updates.hashes(EVE).get(0))));
        IntStream.of(2, 3).forEach(witness -> WitnessReport.write(out, witness, 0, List.of()));
        return out.toByteString();
    }

    private void report(Consumer<Mrs.Builder> content) {
        Mrs.Builder report = Mrs.newBuilder()
                .setMirror("one")
                .setRound(10)
                .setRoundUs(50_000)
                .setSettings(WorldSettingsRules.defaults("test"));
        content.accept(report);
        master.onReport(report.build(), nowUs);
    }

    private void witnessClaims(int witness, SignedUpdates updates) {
        report(report -> report.setReceived(claim(honest))
                .addTestimoniesBuilder()
                .setWitness(witness)
                .setReport(claim(updates)));
    }

    private List<Fetch> fetches() {
        return directives.stream()
                .filter(Directive::hasFetch)
                .map(Directive::getFetch)
                .toList();
    }

    private void shows(int witness, SignedUpdates updates) {
        long id = fetches().stream()
                .filter(fetch -> fetch.getWitness() == witness)
                .findFirst()
                .orElseThrow()
                .getRequest()
                .getId();
        report(report -> report.addProofsBuilder()
                .setId(id)
                .setAccused(ticket(1))
                .setWitness(ticket(witness))
                .setRun(updates.toByteString()));
    }

    @Test
    void claimsThatAgreeCauseNothing() {
        witnessClaims(2, honest);
        master.tick(nowUs += 250_000);
        assertThat(directives).isEmpty();
    }

    @Test
    void claimsThatDifferAreNoVerdictUntilBothSignedUpdatesAreShown() {
        witnessClaims(2, odd);
        assertThat(fetches()).map(Fetch::getWitness).containsExactlyInAnyOrder(WitnessReport.REFEREE, 2);
        shows(WitnessReport.REFEREE, honest);
        assertThat(verdicts).isEmpty();

        shows(2, odd);
        shows(2, odd);
        assertThat(verdicts)
                .singleElement()
                .matches(verdict -> verdict.accused().getAccount() == 1);
        assertThat(directives).anyMatch(directive -> directive.getRemoval().getAccount() == 1);
        assertThat(suspicions).isEmpty();
    }

    @Test
    void aWitnessThatShowsAForgeryIsFlaggedAndThenIgnored() {
        SignedUpdates forged = signed(2, ISSUER);
        witnessClaims(2, forged);
        shows(WitnessReport.REFEREE, honest);
        shows(2, forged);
        assertThat(verdicts).isEmpty();
        assertThat(suspicions).singleElement().matches(suspicion -> suspicion.getAccount() == 2);

        directives.clear();
        witnessClaims(2, odd);
        assertThat(fetches()).isEmpty();
        witnessClaims(3, odd);
        assertThat(fetches()).map(Fetch::getWitness).containsExactly(3);
    }

    @Test
    void aRequestThatGetsNoAnswerIsRepeated() {
        witnessClaims(2, odd);
        directives.clear();
        master.tick(nowUs += 1_000_000);
        assertThat(fetches()).map(Fetch::getWitness).contains(2);
    }

    @Test
    void aRefereesChargeIsCheckedLikeAnyOther() {
        report(report -> report.addChargesBuilder()
                .setAccused(1)
                .setEvidence(Evidence.newBuilder()
                        .setFormat(EvidenceVerifier.FORMAT)
                        .setTicket(ticket(1))
                        .setRound(ROUND)
                        .setFirstRun(honest.toByteString())
                        .setSecondRun(honest.toByteString())));
        assertThat(verdicts).isEmpty();
    }

    @Test
    void aGapInAMirrorsReportsIsAskedFor() {
        report(report -> report.setSequence(1));
        report(report -> report.setSequence(3).setFollows(2));
        assertThat(directives).singleElement().matches(directive -> directive.getResendReportsAfter() == 1);
    }
}
