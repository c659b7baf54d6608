package dev.ems.referee.games;

import dev.ems.game.Game;
import dev.ems.platform.startup.StartupFailure;
import dev.ems.protocol.internal.codec.GameRules;
import java.io.File;
import java.io.UncheckedIOException;
import java.net.MalformedURLException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The games on the class path and in named jars. A jar's game replaces one of the same name on the class path. */
public final class GameLoader {
    private final Map<String, GameRules<?, ?>> byName = new TreeMap<>();

    private GameLoader() {}

    /** Throws a {@link StartupFailure} for a jar that holds no usable game. */
    public static GameLoader load(List<Path> jars) {
        GameLoader games = new GameLoader();
        find(GameLoader.class.getClassLoader(), "the class path").forEach(games::add);
        jars.stream().flatMap(GameLoader::jarsIn).forEach(jar -> inJar(jar).forEach(games::add));
        return games;
    }

    /** A folder stands for the jars in it. */
    private static Stream<Path> jarsIn(Path path) {
        File[] files = path.toFile().listFiles((folder, name) -> name.endsWith(".jar"));
        return files == null
                ? Stream.of(path)
                : Stream.of(files).map(File::toPath).sorted();
    }

    /** The games that a jar declares, in its order. Never empty. */
    public static List<GameRules<?, ?>> inJar(Path jar) {
        if (!Files.exists(jar)) {
            throw new StartupFailure("the game jar " + jar + " does not exist; build it, or correct the path");
        }
        List<GameRules<?, ?>> games = find(loader(jar), jar.toString());
        if (games.isEmpty()) {
            throw new StartupFailure(
                    jar + " holds no game; name its class in META-INF/services/" + Game.class.getName());
        }
        return games;
    }

    public List<String> names() {
        return List.copyOf(byName.keySet());
    }

    /** The games that cannot run with turns, each with the reason. */
    public Map<String, String> openOnly() {
        Map<String, String> reasons = new TreeMap<>();
        byName.forEach((name, rules) -> rules.whyNotWithTurns().ifPresent(why -> reasons.put(name, why)));
        return reasons;
    }

    public Optional<GameRules<?, ?>> named(String name) {
        return Optional.ofNullable(byName.get(name));
    }

    private void add(GameRules<?, ?> rules) {
        byName.put(rules.spec().name(), rules);
    }

    private static List<GameRules<?, ?>> find(ClassLoader loader, String where) {
        List<GameRules<?, ?>> games = new ArrayList<>();
        try {
            for (Game<?, ?> game : ServiceLoader.load(Game.class, loader)) {
                games.add(new GameRules<>(game));
            }
        } catch (ServiceConfigurationError | LinkageError | RuntimeException e) {
            throw new StartupFailure("cannot load a game from " + where + ": " + e.getMessage(), e);
        }
        return games;
    }

    private static ClassLoader loader(Path jar) {
        try {
            return new InterruptibleJarLoader(jar.toUri().toURL(), GameLoader.class.getClassLoader());
        } catch (MalformedURLException e) {
            throw new UncheckedIOException(e);
        }
    }
}
