package dev.ems.platform.startup;

import com.google.common.base.CaseFormat;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** The names that settings records take, so that a slip can be answered with the nearest one. */
public final class SettingNames {
    private SettingNames() {}
    /** Each name under a prefix, which is empty or ends in a dot. */
    public static List<String> of(Class<?> settings, String prefix) {
        return Arrays.stream(settings.getRecordComponents())
                .flatMap(field -> {
                    String name = prefix + CaseFormat.LOWER_CAMEL.to(CaseFormat.LOWER_HYPHEN, field.getName());
                    return field.getType().isRecord() ? of(field.getType(), name + ".").stream() : Stream.of(name);
                })
                .toList();
    }
    /** The words for a name that is not among the valid ones. */
    public static String unknown(String name, List<String> valid) {
        String shown = name.substring(0, Math.min(100, name.length()));
        return "unknown setting " + shown + "; the nearest is "
                + Collections.min(
                        valid,
                        Comparator.comparingInt(known ->
                                LevenshteinDistance.getDefaultInstance().apply(known, shown)));
    }
}
