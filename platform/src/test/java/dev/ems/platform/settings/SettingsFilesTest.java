package dev.ems.platform.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.startup.StartupFailure;
import java.io.IOException;
import java.math.RoundingMode;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.env.PropertiesPropertySourceLoader;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.Resource;

class SettingsFilesTest {
    @Configuration
    static class Nothing {}

    @ConfigurationProperties(prefix = "ems.own")
    record Own(
            int port,
            List<String> games,
            String name,
            Duration grace,
            Duration linger,
            double size,
            boolean open,
            RoundingMode rounding) {}

    @TempDir
    Path scratch;

    private final List<String> warnings = new ArrayList<>();

    @ParameterizedTest
    @CsvSource({
        "properties, UTF-8",
        "properties, UTF-16LE",
        "properties, windows-1252",
        "yaml, UTF-8",
        "yaml, UTF-16BE",
        "yaml, windows-1252"
    })
    void aFileReadsTheSameHoweverItWasSaved(String ending, String charset, @TempDir Path folder) throws IOException {
        Files.writeString(
                folder.resolve("application." + ending),
                (charset.startsWith("UTF") ? "\uFEFF" : "") + "ems.node.keys: clés \t\r\n",
                Charset.forName(charset));
        SpringApplication application = new SpringApplication(new SettingsFileLoader(), Nothing.class);
        application.setWebApplicationType(WebApplicationType.NONE);
        try (var context =
                application.run("--spring.config.location=file:" + folder + "/", "--spring.main.banner-mode=off")) {
            assertThat(context.getEnvironment().getProperty("ems.node.keys")).isEqualTo("clés");
        }
    }

    @ParameterizedTest
    @CsvSource({"windows-1251, ключи", "GBK, 钥匙", "windows-31j, 鍵束", "x-windows-949, 열쇠"})
    void aValueInAnotherCodePageIsRefusedAndACommentIsNot(String charset, String word, @TempDir Path folder)
            throws IOException {
        Path file = folder.resolve("master.properties");
        Files.writeString(file, "# " + word + "\nems.node.keys=" + word, Charset.forName(charset));

        assertThatThrownBy(() ->
                        new SettingsFileLoader().getResource("file:" + file).getInputStream())
                .hasMessageEndingWith("line 2 is in an unknown encoding; save the file as UTF-8");
    }

    @ParameterizedTest
    @CsvSource({
        "ems.own.prot, ems.own.port",
        "ems.onw.port, ems.own.port",
        "own.port, ems.own.port",
        "esm.own.port, ems.own.port",
        "grace, ems.own.grace",
        "EMS_NODE_KEY, ems.node.keys"
    })
    void aTypingErrorIsNamedWithTheNearestSetting(String name, String nearest) {
        assertThatThrownBy(() -> check(name)).hasMessage("unknown setting " + name + "; the nearest is " + nearest);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "EMS.Own.Port",
                "ems.own.games[0]",
                "ems.node.privatePort",
                "EMS_NODE_PRIVATE_PORT",
                "EMS_OWN_GAMES_0_",
                "EMS_JAVA_OPTS",
                "EMS_WORLD_SIZE",
                "server.port"
            })
    void springsOtherSpellingsAndOthersSettingsPass(String name) {
        assertThatCode(() -> check(name)).doesNotThrowAnyException();
    }

    private void check(String name) {
        Map<String, Object> one = Map.of(name, "1");
        StandardEnvironment environment = new StandardEnvironment();
        environment
                .getPropertySources()
                .addFirst(
                        name.startsWith("EMS_")
                                ? new SystemEnvironmentPropertySource("systemEnvironment", one)
                                : new MapPropertySource("file", one));
        SettingSources.normalise(environment, List.of(NodeProperties.class, Own.class), warnings::add);
    }

    /** A file on one line, with a "/" between spaces for each line end. */
    private Own read(String ending, String lines) throws IOException {
        Path file = Files.writeString(scratch.resolve("own." + ending), lines.replace(" / ", "\n"));
        Resource resource = new SettingsFileLoader().getResource("file:" + file);
        StandardEnvironment environment = new StandardEnvironment();
        (ending.equals("yaml") ? new YamlPropertySourceLoader() : new PropertiesPropertySourceLoader())
                .load("file", resource)
                .forEach(environment.getPropertySources()::addFirst);
        SettingSources.normalise(environment, List.of(NodeProperties.class, Own.class), warnings::add);
        return Binder.get(environment).bindOrCreate("ems.own", Own.class);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "ems.own.port=1000",
                "ems.own.port=1,000",
                "ems.own.port = \"1000\"",
                "ems.own.port='1000' # max",
                "ems.own.port=1000 # max",
                "ems.own.port: 1_000",
                "EMS_OWN_PORT=1000",
                "export EMS_OWN_PORT=\"1000\"",
                "[ems.own] / port=1000",
                "[server] / port=1 / [ems] / own.port = 1000",
                "[main] / ems.own.port=1000",
                "ems.own.port:1000",
                "port=1000 / ems.own.port=${port}"
            })
    void eachWayOfWritingASettingGivesItsValueInBothKindsOfFile(String lines) throws IOException {
        assertThat(read("properties", lines).port()).isEqualTo(1000);
        assertThat(read("yaml", lines).port()).isEqualTo(1000);
    }

    @ParameterizedTest
    @ValueSource(strings = {"no", "1.10", "0100", "2027-01-31", "1e3", "on"})
    void aNameInYamlStaysText(String name) throws IOException {
        assertThat(read("yaml", "ems: /   own: /     name: " + name).name()).isEqualTo(name);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "30 s| PT30S",
                "1.5m| PT90S",
                "1,5 h| PT90M",
                "1h 30m| PT90M",
                "2 Days| P2D",
                "PT5S| PT5S",
                "never| PT0S",
                "None| PT0S",
                "off| PT0S",
                "0| PT0S",
                "1,000ms| PT1S"
            })
    void aDurationIsReadAsItIsMeant(String text, Duration expected) throws IOException {
        assertThat(read("yaml", "ems.own.grace: " + text).grace()).isEqualTo(expected);
        assertThat(warnings).isEmpty();
    }

    @Test
    void aReleasedDurationWithoutAUnitIsMillisecondsWithAWarning() throws IOException {
        assertThat(read("properties", "ems.own.grace=30").grace()).hasMillis(30);
        assertThat(warnings).singleElement().asString().contains("ems.own.grace", "30 milliseconds", "30s");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "ems.own.linger=30| ems.own.linger: '30' is not a duration such as 200ms or 30s",
                "ems.own.grace=30 moons| '30 moons' is not a duration",
                "ems.own.port=1.000| may be a fraction or over a thousand",
                "ems.own.port=1,5| '1,5' is not a whole number",
                "ems.own.open=ja| 'ja' is not true or false",
                "ems.own.rounding=half-evn| 'half-evn' is not one of up, down, ceiling",
                "ems.own.port=1 / EMS_OWN_PORT=2| ems.own.port is given twice",
                "[ems.onw] / port=1| the nearest is ems.own.port"
            })
    void whatCannotBeReadSaysHowToWriteIt(String lines, String words) {
        assertThatThrownBy(() -> read("properties", lines))
                .isInstanceOf(StartupFailure.class)
                .hasMessageContaining(words);
    }

    @Test
    void aNameThatNothingReadsGetsAWarning() throws IOException {
        read("properties", "[master] / prot=8");
        assertThat(warnings).singleElement().asString().startsWith("unknown setting master.prot; the nearest is");
    }

    @Test
    void listsAndFoldedValuesKeepTheirForm() throws IOException {
        assertThat(read("properties", "EMS_OWN_GAMES_1=b / EMS_OWN_GAMES_0=a").games())
                .containsExactly("a", "b");
        assertThat(read("properties", "[ems.own] / games=a,\\ /   b").games()).containsExactly("a", "b");
        assertThat(read("yaml", "ems.own.games: /   [a]").games()).containsExactly("a");
        assertThat(read("yaml", "ems.own.name: >- /   a=b").name()).isEqualTo("a=b");
    }
}
