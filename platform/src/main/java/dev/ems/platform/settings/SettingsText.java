package dev.ems.platform.settings;

import com.google.common.base.CharMatcher;
import java.io.StringReader;
import java.io.StringWriter;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/** Rewrites the text of a settings file in which the habits of INI files, shells, YAML and properties are mixed. */
final class SettingsText {
    private static final Pattern HEADING = Pattern.compile("\\s*\\[\\s*([A-Za-z][\\w.-]*)\\s*]\\s*([#;].*)?");
    private static final Pattern EXPORT = Pattern.compile("^\\s*(?:export|set)\\s+(?=\\w+=)");
    private static final Pattern WHOLE_NAME = Pattern.compile("(?is)(ems|spring|server|management|logging)[._].*");
    private static final Pattern ASSIGNMENT =
            Pattern.compile("^(\\s*[A-Za-z][\\w.\\[\\]-]*)\\s*=\\s*|^(ems\\.[\\w.\\[\\]-]+):(?=\\S)");
    private static final Pattern BLOCK_START = Pattern.compile(".*[:-] +[|>][-+\\d]* *(#.*)?");
    private static final Set<Tag> GUESSED = Set.of(Tag.BOOL, Tag.INT, Tag.FLOAT, Tag.TIMESTAMP);

    private SettingsText() {}

    /** In ASCII, since Spring reads properties as Latin-1. */
    static String properties(String text) {
        StringBuilder out = new StringBuilder();
        String section = "";
        boolean continued = false;
        for (String line : text.lines().toList()) {
            Matcher heading = HEADING.matcher(line);
            boolean comment = !continued && line.strip().matches("([#!;]|//).*");
            if (continued) {
                out.append(line);
            } else if (heading.matches()) {
                section = heading.group(1) + ".";
            } else if (!comment && !line.isBlank()) {
                out.append(within(section, EXPORT.matcher(line).replaceFirst("").stripLeading()));
            }
            continued = !comment
                    && (line.length()
                                            - CharMatcher.is('\\')
                                                    .trimTrailingFrom(line)
                                                    .length())
                                    % 2
                            == 1;
            out.append('\n');
        }
        return out.chars()
                .mapToObj(unit -> unit < 0x80 ? Character.toString(unit) : String.format(Locale.ROOT, "\\u%04x", unit))
                .collect(Collectors.joining());
    }

    /** With every scalar as text. YAML would take {@code no} for false, {@code 1.10} for 1.1 and {@code 0100} for 64. */
    static String yaml(String text) {
        Yaml yaml = new Yaml();
        StringWriter out = new StringWriter();
        for (Node document : yaml.composeAll(new StringReader(withYamlAssignments(text)))) {
            keepAsText(document, Collections.newSetFromMap(new IdentityHashMap<>()));
            out.append(out.getBuffer().isEmpty() ? "" : "---\n");
            yaml.serialize(document, out);
        }
        return out.toString();
    }

    /** Keeps each line where it is, so that an error names the right one. */
    private static String withYamlAssignments(String text) {
        StringBuilder out = new StringBuilder();
        String section = "";
        int blockIndent = Integer.MAX_VALUE;
        String previous = "";
        for (String line : text.lines().toList()) {
            int indent = line.length() - line.stripLeading().length();
            Matcher heading = HEADING.matcher(line);
            if (line.isBlank() || indent > blockIndent || line.strip().startsWith("#")) {
                out.append(line).append('\n');
                continue;
            }
            blockIndent = BLOCK_START.matcher(line).matches() ? indent : Integer.MAX_VALUE;
            if (heading.matches() && !previous.endsWith(":")) {
                section = heading.group(1) + ".";
            } else {
                String mapped = ASSIGNMENT
                        .matcher(EXPORT.matcher(line).replaceFirst(""))
                        .replaceFirst("$1$2: ");
                out.append(indent == 0 && Character.isLetter(mapped.charAt(0)) ? within(section, mapped) : mapped);
            }
            previous = line;
            out.append('\n');
        }
        return out.toString();
    }

    private static String within(String section, String line) {
        return WHOLE_NAME.matcher(line).matches() ? line : section + line;
    }

    private static void keepAsText(Node node, Set<Node> seen) {
        if (!seen.add(node)) {
            return;
        }
        if (node instanceof MappingNode mapping) {
            mapping.getValue().forEach(entry -> keepAsText(entry.getValueNode(), seen));
        } else if (node instanceof SequenceNode sequence) {
            sequence.getValue().forEach(item -> keepAsText(item, seen));
        } else if (GUESSED.contains(node.getTag())) {
            node.setTag(Tag.STR);
        }
    }
}
