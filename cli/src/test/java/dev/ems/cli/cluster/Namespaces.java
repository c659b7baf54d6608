package dev.ems.cli.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Network namespaces that reach nothing but each other.
 *
 * <p>They have no names in the system. Each is held by a process that ends when its input closes, and whatever runs inside ends
 * with its parent, so even {@code kill -9} of the tests leaves none behind.
 */
class Namespaces implements AutoCloseable {
    private static final List<String> AS_IS = List.of("unshare", "--net");

    /** Gives an ordinary user the privilege, where the system allows that. */
    private static final List<String> AS_OWN_ROOT = List.of("unshare", "--user", "--map-root-user", "--net");

    private final Map<String, Process> holders = new LinkedHashMap<>();
    private final boolean privileged = works(AS_IS);

    boolean isPossible() {
        return privileged || works(AS_OWN_ROOT);
    }

    /** Makes one, and returns its holder's process id. */
    long add(String name) throws IOException {
        List<String> unshare = holders.isEmpty()
                ? privileged ? AS_IS : AS_OWN_ROOT
                : join(inside(holders.keySet().iterator().next()), AS_IS);
        Process holder = new ProcessBuilder(
                        join(unshare, List.of("sh", "-ec", "ip link set lo up; echo held; exec cat")))
                .redirectErrorStream(true)
                .start();
        assertThat(holder.inputReader(UTF_8).readLine()).isEqualTo("held");
        holders.put(name, holder);
        return holder.pid();
    }

    long pid(String name) {
        return holders.get(name).pid();
    }

    /** What to put before a command to run it there. */
    List<String> inside(String name) {
        return join(
                join(
                        List.of("nsenter", "--target", "" + pid(name), "--net"),
                        privileged ? List.of() : List.of("--user", "--preserve-credentials")),
                List.of("setpriv", "--pdeathsig", "TERM"));
    }

    /** Returns what the script printed. */
    String shell(String name, String script) {
        return TestProcesses.run(
                join(inside(name), List.of("sh", "-ec", script)).toArray(String[]::new));
    }

    private static boolean works(List<String> unshare) {
        try {
            return new ProcessBuilder(join(unshare, List.of("sh", "-c", "ip link set lo up && nft --version")))
                            .start()
                            .onExit()
                            .join()
                            .exitValue()
                    == 0;
        } catch (IOException noSuchProgram) {
            return false;
        }
    }

    private static List<String> join(List<String> first, List<String> second) {
        return Stream.concat(first.stream(), second.stream()).toList();
    }

    @Override
    public void close() {
        holders.values().forEach(Process::destroy);
        holders.values().forEach(holder -> holder.onExit().join());
    }
}
