package dev.ems.cli.project;

import com.google.common.collect.Iterables;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import com.google.common.io.Resources;
import java.io.IOException;
import java.net.JarURLConnection;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.springframework.core.io.UrlResource;
import org.springframework.core.io.support.PropertiesLoaderUtils;

/** Lays this command's own jars out as a Maven repository, so that a new project builds with nothing installed. */
final class LocalRepository {
    private static final List<String> JARS =
            List.of("ems-protocol", "ems-client-sdk", "ems-simulator", "ems-referee-service", "ems-master-service");

    private LocalRepository() {}

    /**
     * Returns the version to depend on. It names this very build, since Maven would otherwise prefer any other build of the same
     * release that the user's own repository holds.
     */
    @SuppressWarnings("deprecation") // It only tells builds apart.
    static String copyTo(Path repository) throws IOException {
        Map<String, byte[]> jars = new LinkedHashMap<>();
        Hasher build = Hashing.sha1().newHasher();
        String release = "";
        for (String artifact : JARS) {
            URL descriptor = Resources.getResource("META-INF/maven/dev.ems/" + artifact + "/pom.properties");
            release = PropertiesLoaderUtils.loadProperties(new UrlResource(descriptor))
                    .getProperty("version");
            byte[] jar = Resources.toByteArray(((JarURLConnection) descriptor.openConnection()).getJarFileURL());
            jars.put(artifact, jar);
            build.putBytes(jar);
        }
        String version = release + "-build-" + build.hash().toString().substring(0, 8);
        for (Map.Entry<String, byte[]> jar : jars.entrySet()) {
            write(jar.getValue(), repository, jar.getKey(), version, ".jar");
        }
        for (String artifact : Iterables.concat(JARS, List.of("ems-parent"))) {
            String pom = Resources.toString(pomOf(artifact), StandardCharsets.UTF_8)
                    .replaceFirst("<version>" + Pattern.quote(release) + "<", "<version>" + version + "<");
            write(pom.getBytes(StandardCharsets.UTF_8), repository, artifact, version, ".pom");
        }
        return version;
    }

    private static URL pomOf(String artifact) {
        return Resources.getResource("META-INF/maven/dev.ems/" + artifact + "/pom.xml");
    }

    @SuppressWarnings("deprecation") // Maven looks for SHA-1.
    private static void write(byte[] bytes, Path repository, String artifact, String version, String ending)
            throws IOException {

        Path file = Files.createDirectories(
                        repository.resolve("dev/ems").resolve(artifact).resolve(version))
                .resolve(artifact + "-" + version + ending);
        Files.write(file, bytes);
        Files.writeString(
                Path.of(file + ".sha1"), Hashing.sha1().hashBytes(bytes).toString());
    }
}
