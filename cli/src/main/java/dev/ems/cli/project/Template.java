package dev.ems.cli.project;

import com.google.common.io.Resources;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** What a new project can start from. */
enum Template {
    MINIMAL,
    SHOOTER,
    BALL,
    CARDS;

    private static final String SERVICES = "src/main/resources/META-INF/services/dev.ems.game.Game";
    private static final String MAIN = "src/main/java/mygame/";
    private static final String TEST = "src/test/java/mygame/";

    /** The project's files by their paths. The package is {@code mygame}, and the game {@code my-game}. */
    Map<String, String> files() throws IOException {
        Map<String, String> files = new LinkedHashMap<>();
        List<String> classes = classes();
        for (String file : classes.isEmpty()
                ? List.of("pom.xml", MAIN + "Rules.java", MAIN + "Client.java", TEST + "RulesTest.java", SERVICES)
                : List.of("pom.xml")) {
            files.put(file, read("template/" + file));
        }
        if (!classes.isEmpty()) {
            String game = classes.get(0);
            for (String name : classes) {
                files.put(
                        MAIN + name + ".java",
                        read("example/" + this + "/" + name + ".java")
                                .replace("dev.ems.examples." + this, "mygame")
                                .replace("(\"" + this + "\",", "(\"my-game\","));
            }
            files.put(MAIN + "Client.java", read("example/Client.java").replace("ExampleGame", game));
            files.put(
                    TEST + game + "Test.java",
                    read("example/ExampleGameTest.java").replace("ExampleGame", game));
            files.put(SERVICES, "mygame." + game + "\n");
        }
        return files;
    }

    /** The example's game, and then its other classes. */
    private List<String> classes() {
        return switch (this) {
            case MINIMAL -> List.of();
            case SHOOTER -> List.of("Shooter", "ShooterBot", "Wall");
            case BALL -> List.of("Football", "FootballBot");
            case CARDS -> List.of("Cards", "CardsBot");
        };
    }

    /** What {@code ems dev} needs besides the jar. */
    String flags() {
        return this == SHOOTER || this == BALL ? " --world-size 60" : "";
    }

    private static String read(String resource) throws IOException {
        return Resources.toString(Resources.getResource(Template.class, resource), StandardCharsets.UTF_8);
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
