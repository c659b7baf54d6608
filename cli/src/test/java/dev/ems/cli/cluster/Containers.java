package dev.ems.cli.cluster;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Runs containers with Podman, as {@code .ci/container-images} has set it up, and removes those that it started. */
final class Containers implements AutoCloseable {
    static final String IMAGE = "localhost/ems:test";
    static final String POSTGRES = System.getenv("EMS_POSTGRES_IMAGE");

    private final List<String> started = new ArrayList<>();

    /** Builds the real Dockerfile, or skips the test where no container can run. */
    static void buildImage() {
        assumeTrue(POSTGRES != null, "Podman is not set up");
        build(IMAGE, Path.of("../deploy/Dockerfile"), Path.of(".."));
    }

    static void build(String tag, Path dockerfile, Path context) {
        TestProcesses.run(
                "unshare",
                "--net",
                "podman",
                "build",
                "--pull=never",
                "--layers",
                "--file",
                dockerfile.toString(),
                "--tag",
                tag,
                context.toString());
    }

    static long sizeMb(String image) {
        return Long.parseLong(podman("image", "inspect", "--format", "{{.Size}}", image)
                        .strip())
                / 1_000_000;
    }

    static String podman(String... arguments) {
        return TestProcesses.run(
                Stream.concat(Stream.of("podman"), Stream.of(arguments)).toArray(String[]::new));
    }

    /** Returns its id. If the tests are killed, it ends by itself after a while. */
    String start(long namespacePid, List<String> arguments) {
        String id = podman(Stream.concat(
                                Stream.of(
                                        "run",
                                        "--detach",
                                        "--pull=never",
                                        "--timeout=1500",
                                        "--cgroup-parent=ems-tests",
                                        "--no-hosts",
                                        "--network=ns:/proc/" + namespacePid + "/ns/net"),
                                arguments.stream())
                        .toArray(String[]::new))
                .strip()
                .replaceAll("(?s).*\\s", "");
        started.add(id);
        return id;
    }

    @Override
    public void close() {
        started.forEach(id -> podman("rm", "--force", "--volumes", "--time=0", id));
    }
}
