package dev.ems.cli.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.master.engine.MasterEngine;
import dev.ems.master.engine.MasterMetrics;
import dev.ems.master.engine.MasterOutput;
import dev.ems.master.engine.Verdict;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.evidence.EvidenceVerifier;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.WitnessReport;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.List;
import java.util.stream.Stream;

/** What players write and the master reads: witness reports, proofs, tickets and evidence. */
final class ReportFuzzer {
    private static final Signatures.Signer ISSUER = DatagramFuzzer.SCHEME.signer(Hashes.sha256(new byte[1]));
    private static final Tickets TICKETS = new Tickets(DatagramFuzzer.SCHEME, List.of(ISSUER.publicKey()));
    private static final Ticket TICKET = Tickets.issue(
            TicketBody.newBuilder()
                    .setName("eve")
                    .setWorld(1)
                    .setSession(2)
                    .setPublicKey(ByteString.copyFrom(DatagramFuzzer.SIGNER.publicKey())),
            ISSUER);

    private static final MasterOutput NO_VERDICT = new MasterOutput() {
        @Override
        public void direct(String mirror, Directive directive) {}

        @Override
        public void convict(Verdict verdict) {
            throw new AssertionError("one proof has convicted");
        }

        @Override
        public void suspect(long world, Suspicion suspicion) {}

        @Override
        public void retuned(long world, int roundUs, String reason) {
            assertThat(roundUs).isBetween(50_000, 200_000);
        }
    };

    private ReportFuzzer() {}

    private static ByteString report(long hash) {
        WireWriter out = new WireWriter();
        WitnessReport.write(out, 1, 500_000, List.of(new WitnessReport.Sighting(9, new UpdateHash(hash, 0))));
        WitnessReport.write(out, 2, 500_000, List.of());
        return out.toByteString();
    }

    static List<byte[]> seeds() {
        Evidence evidence = Evidence.newBuilder()
                .setFormat(EvidenceVerifier.FORMAT)
                .setTicket(TICKET)
                .setRound(9)
                .setFirstRun(DatagramFuzzer.run(9, 1).toByteString())
                .setSecondRun(DatagramFuzzer.run(9, 2).toByteString())
                .build();
        return List.of(
                report(5).toByteArray(),
                evidence.toByteArray(),
                evidence.getFirstRun().toByteArray());
    }

    static void read(byte[] input) {
        ByteString bytes = ByteString.copyFrom(input);
        MasterEngine master = new MasterEngine(1, TICKETS, NO_VERDICT, new MasterMetrics(), 0);
        Mrs.Builder report = Mrs.newBuilder()
                .setRound(10)
                .setSettings(WorldSettingsRules.defaults("any"))
                .setRoundUs(50_000)
                .setReceived(report(4));
        Stream.of(1, 2)
                .forEach(witness ->
                        report.addTestimoniesBuilder().setWitness(witness).setReport(bytes));
        report.addProofsBuilder()
                .setId(1L << 32 | 2)
                .setAccused(TICKET)
                .setWitness(TICKET)
                .setRun(bytes);
        master.onReport(report.build(), 0);
        master.tick(10_000_000);
        try {
            assertThat(EvidenceVerifier.verify(Evidence.parseFrom(input), TICKETS)
                            .getName())
                    .isEqualTo("eve");
        } catch (InvalidProtocolBufferException | IllegalArgumentException refused) {
            // Evidence that convicts nobody.
        }
    }
}
