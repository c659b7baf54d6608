package dev.ems.cli.project;

import com.google.common.hash.Hashing;
import com.google.common.io.Resources;
import java.io.IOException;
import java.net.JarURLConnection;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.springframework.core.io.UrlResource;
import org.springframework.core.io.support.PropertiesLoaderUtils;

/** Lays this command's own jars out as a Maven repository, so that a new project builds with nothing installed. */
final class LocalRepository {
    private static final List<String> JARS =
            List.of("ems-protocol", "ems-client-sdk", "ems-simulator", "ems-referee-service", "ems-master-service");

    private LocalRepository() {}

    static void copyTo(Path repository) throws IOException {
        String version = "";
        for (String artifact : JARS) {
            URL descriptor = Resources.getResource("META-INF/maven/dev.ems/" + artifact + "/pom.properties");
            version = PropertiesLoaderUtils.loadProperties(new UrlResource(descriptor))
                    .getProperty("version");
            copy(
                    ((JarURLConnection) descriptor.openConnection()).getJarFileURL(),
                    repository,
                    artifact,
                    version,
                    ".jar");
            copy(pomOf(artifact), repository, artifact, version, ".pom");
        }
        copy(pomOf("ems-parent"), repository, "ems-parent", version, ".pom");
    }

    private static URL pomOf(String artifact) {
        return Resources.getResource("META-INF/maven/dev.ems/" + artifact + "/pom.xml");
    }

    @SuppressWarnings("deprecation") // Maven looks for SHA-1.
    private static void copy(URL source, Path repository, String artifact, String version, String ending)
            throws IOException {
        byte[] bytes = Resources.toByteArray(source);
        Path file = Files.createDirectories(
                        repository.resolve("dev/ems").resolve(artifact).resolve(version))
                .resolve(artifact + "-" + version + ending);
        Files.write(file, bytes);
        Files.writeString(
                Path.of(file + ".sha1"), Hashing.sha1().hashBytes(bytes).toString());
    }
}
