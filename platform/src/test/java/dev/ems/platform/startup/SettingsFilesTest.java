package dev.ems.platform.startup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;

class SettingsFilesTest {
    @Configuration
    static class Nothing {}

    @ConfigurationProperties("ems.own")
    record Own(int port, List<String> games) {}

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

    private static void check(String name) {
        Map<String, Object> one = Map.of(name, "1");
        SettingNames.requireKnown(
                List.of(
                        name.startsWith("EMS_")
                                ? new SystemEnvironmentPropertySource("systemEnvironment", one)
                                : new MapPropertySource("file", one)),
                List.of(NodeProperties.class, Own.class));
    }
}
