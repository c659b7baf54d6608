package dev.ems.platform.settings;

import com.google.common.base.CaseFormat;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** The settings that some records take, found by any spelling of their names. */
public final class SettingNames {
    private static final Pattern INDEX = Pattern.compile("\\d{1,4}");
    private static final int LONGEST_NAME = 100;
    /** Two swapped letters are two edits. */
    private static final int SLIP_EDITS = 2;

    /** One setting, by the name that Spring binds. A list's name has its indices. */
    public record Setting(String name, Class<?> type) {}

    private final Map<String, Setting> byLetters = new LinkedHashMap<>();

    /** Adds a record's settings under a prefix, which is empty or ends in a dot. */
    public SettingNames add(Class<?> settings, String prefix) {
        for (RecordComponent field : settings.getRecordComponents()) {
            String name = prefix + CaseFormat.LOWER_CAMEL.to(CaseFormat.LOWER_HYPHEN, field.getName());
            if (field.getGenericType() instanceof ParameterizedType list
                    && list.getActualTypeArguments()[0] instanceof Class<?> element
                    && element.isRecord()) {
                add(element, name + "[0].");
            } else if (field.getType().isRecord()) {
                add(field.getType(), name + ".");
            } else {
                byLetters.put(letters(name), new Setting(name, field.getType()));
            }
        }
        return this;
    }

    public List<String> all() {
        return byLetters.values().stream().map(Setting::name).toList();
    }

    public Optional<Setting> find(String spelt) {
        return Optional.ofNullable(byLetters.get(letters(spelt))).flatMap(setting -> withIndices(setting, spelt));
    }

    private static Optional<Setting> withIndices(Setting setting, String spelt) {
        Iterator<String> indices =
                INDEX.matcher(spelt).results().map(MatchResult::group).iterator();
        String name = setting.name;
        if (name.contains("[0]") && indices.hasNext()) {
            name = name.replace("[0]", "[" + indices.next() + "]");
        }
        if (setting.type == List.class && indices.hasNext()) {
            name += "[" + indices.next() + "]";
        }
        return indices.hasNext() ? Optional.empty() : Optional.of(new Setting(name, setting.type));
    }

    /** Whether an unknown name is a known one with a slip in it, or without its first parts. */
    boolean resembles(String spelt) {
        String letters = letters(spelt);
        return byLetters.entrySet().stream()
                .anyMatch(known -> new LevenshteinDistance(SLIP_EDITS).apply(known.getKey(), letters) >= 0
                        || endsWith(known.getValue(), letters));
    }

    /** The words for a name that {@link #find} does not know. */
    public String unknown(String spelt) {
        String shown = spelt.substring(0, Math.min(LONGEST_NAME, spelt.length()));
        String letters = letters(shown);
        Setting nearest = Collections.min(
                byLetters.values(),
                Comparator.comparing((Setting known) -> !endsWith(known, letters))
                        .thenComparingInt(known ->
                                LevenshteinDistance.getDefaultInstance().apply(letters(known.name), letters)));
        return "unknown setting " + shown + "; the nearest is " + nearest.name;
    }

    private static boolean endsWith(Setting setting, String letters) {
        String name = setting.name;
        return IntStream.range(0, name.length())
                .anyMatch(at ->
                        name.charAt(at) == '.' && letters(name.substring(at)).equals(letters));
    }

    /** What is the same in all the spellings of a name. */
    static String letters(String name) {
        return name.toLowerCase(Locale.ROOT).replaceAll("[^a-z]", "");
    }
}
