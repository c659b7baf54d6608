package dev.ems.platform.settings;

import static java.util.Objects.requireNonNull;

import dev.ems.platform.startup.Require;
import dev.ems.platform.startup.StartupFailure;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.core.annotation.AnnotationUtils;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.MutablePropertySources;
import org.springframework.core.env.PropertySource;

/** Rewrites each source of a service's settings to the names and values that Spring binds, and refuses what it would ignore. */
public final class SettingSources {
    private static final Pattern SPRINGS =
            Pattern.compile("(?i)(spring|springdoc|server|management|logging|info)[._].*");
    /** Spring's settings that quotes or a comment can only break. A password may hold either. */
    private static final Pattern SPRINGS_PLAIN =
            Pattern.compile("server\\.(port|address)|spring\\.datasource\\.(url|username)");

    private final ConfigurableEnvironment environment;
    private final Consumer<String> warnings;
    private final SettingNames names = new SettingNames();
    private final List<String> prefixes = new ArrayList<>();

    private SettingSources(ConfigurableEnvironment environment, List<Class<?>> records, Consumer<String> warnings) {
        this.environment = environment;
        this.warnings = warnings;
        for (Class<?> type : records) {
            String prefix = requireNonNull(AnnotationUtils.findAnnotation(type, ConfigurationProperties.class))
                            .prefix() + ".";
            prefixes.add(prefix);
            names.add(type, prefix);
        }
    }

    /** Throws a {@link StartupFailure} for a bad value, and for a name that is meant for EMS and is none of these records'. */
    public static void normalise(
            ConfigurableEnvironment environment, List<Class<?>> records, Consumer<String> warnings) {
        SettingSources rewriter = new SettingSources(environment, records, warnings);
        MutablePropertySources sources = environment.getPropertySources();
        try {
            for (PropertySource<?> source : sources) {
                if (source instanceof EnumerablePropertySource<?> listed
                        && source.getName().startsWith("system")) {
                    sources.addBefore(
                            source.getName(),
                            new MapPropertySource("EMS in " + source.getName(), rewriter.ofShared(listed)));
                } else if (source instanceof EnumerablePropertySource<?> listed) {
                    sources.replace(source.getName(), new MapPropertySource(source.getName(), rewriter.ofOwn(listed)));
                }
            }
        } catch (IllegalArgumentException e) {
            throw new StartupFailure(String.valueOf(e.getMessage()), e);
        }
    }

    /** Other programs use the environment too, so only names under the records' own prefixes count there. */
    private Map<String, Object> ofShared(EnumerablePropertySource<?> source) {
        Map<String, Object> settings = new LinkedHashMap<>();
        for (String name : source.getPropertyNames()) {
            if (prefixes.stream().anyMatch(dotted(name)::startsWith)) {
                put(
                        settings,
                        names.find(name).orElseThrow(() -> new IllegalArgumentException(names.unknown(name))),
                        source.getProperty(name));
            }
        }
        return settings;
    }

    private Map<String, Object> ofOwn(EnumerablePropertySource<?> source) {
        Map<String, Object> settings = new LinkedHashMap<>();
        for (String name : source.getPropertyNames()) {
            Object value = Objects.requireNonNullElse(source.getProperty(name), "");
            Optional<SettingNames.Setting> known = names.find(name);
            if (known.isPresent()) {
                put(settings, known.get(), value);
            } else if (SPRINGS.matcher(name).matches()) {
                String spelt = name.matches("[A-Z0-9_]+") ? dotted(name) : name;
                settings.put(
                        spelt, SPRINGS_PLAIN.matcher(spelt).matches() ? SettingValues.bare(value.toString()) : value);
            } else {
                // Spring names a YAML file's content "document" if it is not a mapping.
                Require.that(
                        !name.startsWith("document"),
                        "a YAML settings file holds no settings; write each as name: value");
                if (dotted(name).startsWith("ems.") || !isVariable(name)) {
                    Require.that(!dotted(name).startsWith("ems.") && !names.resembles(name), names.unknown(name));
                    if (!name.matches("debug|trace|nonOptionArgs")) {
                        warnings.accept(names.unknown(name));
                    }
                }
                settings.put(name, value);
            }
        }
        return settings;
    }

    private void put(Map<String, Object> settings, SettingNames.Setting setting, @Nullable Object given) {
        String text = Objects.toString(given, "");
        // Spring fills in the placeholders of a text itself, and doing it twice would undo their escapes.
        boolean isText = setting.type() == String.class || setting.type() == List.class;
        String value = SettingValues.normalise(
                setting.name(), setting.type(), isText ? text : environment.resolvePlaceholders(text), warnings);
        Object earlier = settings.put(setting.name(), value);
        Require.that(
                earlier == null || earlier.equals(value),
                setting.name() + " is given twice, in two spellings and with two values; remove one");
    }

    private boolean isVariable(String name) {
        return environment.getPropertySources().stream()
                .anyMatch(source -> source instanceof EnumerablePropertySource<?> listed
                        && Stream.of(listed.getPropertyNames())
                                .anyMatch(other -> String.valueOf(listed.getProperty(other))
                                        .contains("${" + name)));
    }

    private static String dotted(String name) {
        return name.toLowerCase(Locale.ROOT).replace('_', '.');
    }
}
