package dev.ems.platform.startup;

import static java.util.Objects.requireNonNull;

import com.google.common.base.CaseFormat;
import java.lang.reflect.ParameterizedType;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.core.annotation.AnnotationUtils;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;

/** The names that settings records take, so that a slip can be answered with the nearest one. */
public final class SettingNames {
    private SettingNames() {}
    /** Each name under a prefix, which is empty or ends in a dot. */
    public static List<String> of(Class<?> settings, String prefix) {
        return Arrays.stream(settings.getRecordComponents())
                .flatMap(field -> {
                    String name = prefix + CaseFormat.LOWER_CAMEL.to(CaseFormat.LOWER_HYPHEN, field.getName());
                    if (field.getGenericType() instanceof ParameterizedType list
                            && list.getActualTypeArguments()[0] instanceof Class<?> element
                            && element.isRecord()) {
                        return of(element, name + "[0].").stream();
                    }
                    return field.getType().isRecord() ? of(field.getType(), name + ".").stream() : Stream.of(name);
                })
                .toList();
    }
    /**
     * Throws a {@link StartupFailure} for a name that is meant for EMS and is not among these records' settings. The
     * environment may be shared, so there only names under the records' own prefixes count.
     */
    public static void requireKnown(Iterable<PropertySource<?>> sources, List<Class<?>> records) {
        List<String> prefixes = records.stream()
                .map(type ->
                        requireNonNull(AnnotationUtils.findAnnotation(type, ConfigurationProperties.class))
                                        .prefix() + ".")
                .toList();
        List<String> valid = IntStream.range(0, records.size())
                .boxed()
                .flatMap(i -> of(records.get(i), prefixes.get(i)).stream())
                .toList();
        Set<String> known = valid.stream().map(SettingNames::letters).collect(Collectors.toSet());
        for (PropertySource<?> source : sources) {
            boolean shared = source.getName().startsWith("system");
            for (String name :
                    source instanceof EnumerablePropertySource<?> listed ? listed.getPropertyNames() : new String[0]) {
                String dotted = name.toLowerCase(Locale.ROOT).replace('_', '.');
                boolean ours = shared
                        ? prefixes.stream().anyMatch(dotted::startsWith)
                        : dotted.startsWith("ems.") || known.contains("ems" + letters(name));
                if (ours && !known.contains(letters(name))) {
                    throw new StartupFailure(unknown(name, valid));
                }
            }
        }
    }

    /** What is the same in all the spellings that Spring takes, and without a list's index. */
    private static String letters(String name) {
        return name.toLowerCase(Locale.ROOT).replaceAll("[^a-z]", "");
    }

    /** The words for a name that is not among the valid ones. */
    public static String unknown(String name, List<String> valid) {
        String shown = name.substring(0, Math.min(100, name.length()));
        return "unknown setting " + shown + "; the nearest is "
                + Collections.min(
                        valid,
                        Comparator.comparingInt(known ->
                                LevenshteinDistance.getDefaultInstance().apply(letters(known), letters(shown))));
    }
}
