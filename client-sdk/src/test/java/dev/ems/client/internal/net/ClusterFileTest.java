package dev.ems.client.internal.net;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.protocol.internal.TextFiles;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ClusterFileTest {
    private static final String JSON =
            "{\r\n\"format\": 1,\r\n\"auth\": \"localhost:7000\",\r\n\"ca\": \"pem\",\r\n\"world\": \"café\"\r\n}\r\n";
    private static final ClusterFile EXPECTED = new ClusterFile(
            "localhost:7000",
            ServerTrust.ofCluster("pem"),
            Optional.of("café"),
            Optional.empty(),
            Optional.empty(),
            Optional.empty());

    private Path file;

    @BeforeEach
    void nameTheFile(@TempDir Path directory) {
        file = directory.resolve("cluster.json");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void unicodeIsReadWithOrWithoutAByteOrderMark(String charset) throws IOException {
        for (String mark : List.of("", "\uFEFF")) {
            Files.writeString(file, mark + JSON, Charset.forName(charset));
            assertThat(TextFiles.read(file, 1024)).isEqualTo(JSON);
            assertThat(ClusterFile.read(file)).isEqualTo(EXPECTED);
        }
    }

    @Test
    void otherBytesAreReadAsWindows1252() throws IOException {
        Files.writeString(file, JSON, Charset.forName("windows-1252"));
        assertThat(ClusterFile.read(file)).isEqualTo(EXPECTED);
    }

    @Test
    void caseOuterSpacesAndUnknownKeysDoNotMatter() throws IOException {
        Files.writeString(
                file,
                "{\" Auth \": \" a:1 \", \"CA\": \"pem\", \"world\": null, \"Game\": \"g\", \"GAME_JAR\": \"g.jar\", \"x\": []}");
        assertThat(ClusterFile.read(file))
                .isEqualTo(new ClusterFile(
                        "a:1",
                        ServerTrust.ofCluster("pem"),
                        Optional.empty(),
                        Optional.of("g"),
                        Optional.of("g.jar"),
                        Optional.empty()));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"ca": "pem"}               | is not a cluster file: it has no "auth"
            {"auth": "a:1"}             | is not a cluster file: it has no "ca"
            {"auth": {}, "ca": "pem"}   | is not a cluster file: it has no "auth"
            {"auth": " ", "ca": "pem"}  | is not a cluster file: it has no "auth"
            {"auth": "a:1", "ca": ""}   | is not a cluster file: it has no "ca"
            []                          | is not a cluster file: it holds no JSON object
            ''                          | is not a cluster file: it holds no JSON object
            {"auth": "a:1"              | is not valid JSON at line 1 column 15
            {"format": 2}               | has format 2, and this version reads 1
            """)
    void anUnusableFileIsNamedWithItsFault(String content, String fault) throws IOException {
        Files.writeString(file, content);
        assertRefused(file + " " + fault);
    }

    @Test
    void aMissingFileSaysWhatWritesIt() {
        assertRefused("there is no " + file + "; `ems dev` writes it once its cluster is ready");
    }

    @Test
    void theSizeLimitIsExact() throws IOException {
        String full = JSON + " ".repeat((1 << 20) - JSON.getBytes(UTF_8).length);
        Files.writeString(file, full);
        assertThat(ClusterFile.read(file)).isEqualTo(EXPECTED);
        Files.writeString(file, full + " ");
        assertRefused("cannot read " + file + ": it is larger than 1024 KiB");
    }

    private void assertRefused(String message) {
        assertThatThrownBy(() -> ClusterFile.read(file))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessage(message);
    }
}
