package dev.ems.cli.fuzz;

import dev.ems.protocol.internal.RejectedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * One family of decoders, for {@code tools/fuzz}. Any input must be read or refused; anything else that is thrown is a
 * finding.
 */
public enum Target {
    DATAGRAMS(DatagramFuzzer::seeds, DatagramFuzzer::read),
    RECORDS(RecordFuzzer::seeds, RecordFuzzer::read),
    REPORTS(ReportFuzzer::seeds, ReportFuzzer::read),
    REQUESTS(RequestFuzzer::seeds, RequestFuzzer::read),
    FILES(FileFuzzer::seeds, FileFuzzer::read);

    private static Target chosen;

    final Supplier<List<byte[]>> seeds;
    final Consumer<byte[]> read;

    Target(Supplier<List<byte[]>> seeds, Consumer<byte[]> read) {
        this.seeds = seeds;
        this.read = read;
    }

    /** Jazzer's set-up call, with the target's name. */
    public static void fuzzerInitialize(String[] arguments) {
        chosen = valueOf(arguments[0].toUpperCase(Locale.ROOT));
    }

    public static void fuzzerTestOneInput(byte[] input) {
        chosen.read.accept(input);
    }

    /** Writes a target's valid inputs to a folder. */
    public static void main(String[] arguments) throws IOException {
        fuzzerInitialize(arguments);
        List<byte[]> inputs = chosen.seeds.get();
        for (int i = 0; i < inputs.size(); i++) {
            Files.write(Files.createDirectories(Path.of(arguments[1])).resolve("seed-" + i), inputs.get(i));
        }
    }

    static <T> Optional<T> unlessRejected(Supplier<T> decoder) {
        try {
            return Optional.of(decoder.get());
        } catch (RejectedException refused) {
            return Optional.empty();
        }
    }
}
