package dev.ems.cli.project;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ems new}. */
@Command(name = "new", description = "Write a Maven project with a small game, its client and a test.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class NewCommand implements Callable<Integer> {

    @Spec
    CommandSpec spec;

    @Parameters(paramLabel = "NAME", description = "The new folder. Its last part names the game.")
    Path folder;

    @Option(
            names = "--template",
            paramLabel = "NAME",
            description = "${COMPLETION-CANDIDATES} (default: ${DEFAULT-VALUE}).")
    Template template = Template.MINIMAL;

    @Override
    public Integer call() throws IOException {
        String name = String.valueOf(folder.toAbsolutePath().normalize().getFileName());
        if (!name.matches("[A-Za-z][A-Za-z0-9_-]{0,63}")) {
            throw new ParameterException(
                    spec.commandLine(),
                    "a game's name is a letter and up to 63 more letters, digits, dashes or underscores");
        }
        if (Files.exists(folder)) {
            throw new ParameterException(spec.commandLine(), folder + " exists already, and nothing is overwritten");
        }
        String word = name.toLowerCase(Locale.ROOT).replaceAll("[_-]", "");
        // A suffix keeps a name such as "switch" or "java" from being a keyword or a forbidden package.
        String javaPackage = word.endsWith("game") ? word : word + "game";
        try {
            String version = LocalRepository.copyTo(folder.resolve("ems"));
            for (Map.Entry<String, String> file : template.files().entrySet()) {
                write(
                        file.getKey().replace("mygame", javaPackage),
                        file.getValue()
                                .replace("mygame", javaPackage)
                                .replace("my-game", name)
                                .replaceFirst("<ems.version>[^<]*", "<ems.version>" + version));
            }
            write(".gitignore", "target/\n.ems/\n");

        } catch (IOException e) {
            throw new IOException("cannot write the project " + folder + ": " + e, e);
        }
        spec.commandLine().getOut().println("""
    Wrote %s. In that folder:
      mvn package    # builds and tests the game
      ems dev --game target/%s.jar%s    # runs a cluster with it
      mvn -q exec:exec    # runs the client, from a second terminal""".formatted(folder, name, template.flags()));
        return 0;
    }

    private void write(String file, String text) throws IOException {
        Files.createDirectories(folder.resolve(file).toAbsolutePath().getParent());
        Files.writeString(folder.resolve(file), text);
    }
}
