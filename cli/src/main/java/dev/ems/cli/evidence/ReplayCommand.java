package dev.ems.cli.evidence;

import dev.ems.cli.terminal.TerminalText;
import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.RecordingFile;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.referee.engine.recording.SegmentReplayer;
import dev.ems.referee.games.GameLoader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ems replay}. */
@Command(name = "replay", description = "Run a recording again, and confirm every state hash.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class ReplayCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Parameters(paramLabel = "FILE", description = "From the console, or from `ems admin recording`.")
    Path file;

    @Option(names = "--game", paramLabel = "JAR", description = "The game that was recorded, unless it is the arena.")
    List<Path> jars = new ArrayList<>();

    private long rounds;
    private long nextRound;
    private int stretches;

    @Override
    public Integer call() {
        GameLoader games = GameLoader.load(jars);
        try (InputStream in = InputFiles.open(file, spec)) {
            RecordingFile.read(in, segment -> replay(segment, games));
            Require.that(rounds > 0, "it holds no round");
        } catch (IOException | IllegalArgumentException e) {
            throw new IllegalStateException("cannot confirm " + file + ": " + e.getMessage(), e);
        }
        spec.commandLine()
                .getOut()
                .println("Confirmed the state hashes of " + rounds + " rounds, in " + stretches
                        + (stretches == 1 ? " stretch." : " stretches."));
        return 0;
    }

    private void replay(Segment segment, GameLoader games) {
        String game = TerminalText.text(segment.getStart().getSettings().getGame());
        GameRules<?, ?> rules = games.named(game)
                .orElseThrow(() ->
                        new IllegalArgumentException("it is of the game '" + game + "'; name its jar with --game"));
        Require.that(
                rules.spec().version() == segment.getGameVersion(),
                "it is of version " + segment.getGameVersion() + " of " + game + ", and this is version "
                        + rules.spec().version());
        long first = segment.getStart().getRound() + 1;
        OptionalLong mismatch;
        try {
            mismatch = SegmentReplayer.firstMismatch(segment, rules);
        } catch (RuntimeException e) {
            throw new IllegalArgumentException("the rounds from " + first + " cannot be run: " + e, e);
        }
        Require.that(
                mismatch.isEmpty(),
                "round " + mismatch.orElse(0)
                        + " comes out differently; the file has been changed, or the game is another build or is not deterministic");
        stretches += first == nextRound ? 0 : 1;
        nextRound = first + segment.getRoundsCount();
        rounds += segment.getRoundsCount();
    }
}
