package dev.ems.cli.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.cli.sim.topology.RoundTripTable;
import dev.ems.client.internal.net.ClusterFile;
import dev.ems.protocol.internal.RecordingFile;
import dev.ems.protocol.internal.evidence.EvidenceFile;
import dev.ems.protocol.internal.evidence.EvidenceVerifier;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.ticket.Tickets;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;

/** The files that people hand in: a table of round trips, a cluster file, evidence and a recording. */
final class FileFuzzer {
    private static Path file;

    private FileFuzzer() {}

    static List<byte[]> seeds() {
        return List.of(
                "Title\nms;A;B;C\nA;;1,5 ms;\"1 200\"\nB;2;-;3\nC;1.234,5;n/a;\n".getBytes(UTF_8),
                "{\"format\": 1, \"auth\": \"h:1\", \"ca\": \"x\", \"processes\": [{}]}"
                        .getBytes(StandardCharsets.UTF_16));
    }

    static void read(byte[] input) {
        try {
            readStored(input);
            if (file == null) {
                file = Files.createTempFile("typed", ".txt");
                file.toFile().deleteOnExit();
            }
            Files.write(file, input);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        for (Consumer<Path> reader : List.<Consumer<Path>>of(RoundTripTable::read, ClusterFile::read)) {
            try {
                reader.accept(file);
            } catch (IllegalArgumentException refused) {
                assertThat(refused).hasMessageContaining(file.toString());
            }
        }
    }

    private static void readStored(byte[] input) {
        try {
            Evidence evidence = EvidenceFile.read(EvidenceFile.write(input));
            EvidenceVerifier.verify(
                    evidence,
                    new Tickets(
                            DatagramFuzzer.SCHEME,
                            List.of(evidence.getTicket().getIssuerKey().toByteArray())));
        } catch (IllegalArgumentException refused) {
            assertThat(refused.getMessage()).isNotEmpty();
        }
        try {
            ByteArrayOutputStream recording = new ByteArrayOutputStream();
            RecordingFile.begin(recording);
            recording.write(input);
            RecordingFile.read(new ByteArrayInputStream(recording.toByteArray()), segment -> {});
        } catch (IOException refused) {
            assertThat(refused.getMessage()).isNotEmpty();
        }
    }
}
