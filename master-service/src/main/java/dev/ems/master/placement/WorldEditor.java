package dev.ems.master.placement;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.Exchange;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.springframework.jdbc.core.simple.JdbcClient;
import tools.jackson.core.type.TypeReference;
import tools.jackson.databind.json.JsonMapper;

/** Creates and changes worlds, and keeps where each setting's value came from. Call it within a transaction. */
public final class WorldEditor {
    public static final String CONFIGURATION = "configuration";
    private static final String DEFAULT = "default";
    private static final TypeReference<Map<String, String>> TEXTS = new TypeReference<>() {};

    private final JdbcClient jdbc;
    private final WorldStore worlds;

    public WorldEditor(JdbcClient jdbc) {
        this.jdbc = jdbc;
        this.worlds = new WorldStore(jdbc);
    }

    /** Empty if the name is taken. */
    public Optional<StoredWorld> create(WorldPlan plan, Set<String> given, String source) {
        Optional<StoredWorld> created = worlds.create(plan, 0);
        created.ifPresent(world -> credit(world.id(), given, source));
        return created;
    }

    /** The world, which nobody else can change until the transaction ends. */
    public StoredWorld lock(String name) {
        jdbc.sql("SELECT FROM worlds WHERE id = ? FOR NO KEY UPDATE")
                .param(worlds.named(name).id())
                .query(row -> {});
        return worlds.named(name);
    }

    /** Lays plain settings over those of a locked world, and returns all of them as they now are. */
    public Map<String, String> change(StoredWorld world, Map<String, String> settings, String source) {
        Map<String, String> before = WorldProperties.of(world.plan(), "");
        WorldPlan plan = WorldProperties.parse(List.of(settings, before));
        Require.that(
                plan.name().equals(world.name()) && worlds.change(plan).isPresent(),
                "a world keeps its name and its game");
        Map<String, String> after = WorldProperties.of(plan, "");
        credit(world.id(), Maps.difference(before, after).entriesDiffering().keySet(), source);
        return after;
    }

    /** Applies the configured values that differ from those which were last applied, and so leaves operators' changes alone. */
    Map<String, String> configure(StoredWorld world, WorldPlan plan, Consumer<String> warnings) {
        Map<String, String> configured = WorldProperties.of(plan, "");
        Map<String, String> applied = read(world.id(), "configured").orElse(Map.of());
        Map<String, String> changed = new LinkedHashMap<>(
                Maps.filterEntries(configured, entry -> !entry.getValue().equals(applied.get(entry.getKey()))));
        Map<String, String> overrides = new LinkedHashMap<>(Maps.filterEntries(
                WorldProperties.of(world.plan(), ""),
                entry -> !changed.containsKey(entry.getKey())
                        && !entry.getValue().equals(configured.get(entry.getKey()))));
        Map<String, String> kept = fitting(overrides, configured);
        for (String name : Sets.difference(overrides.keySet(), kept.keySet())) {
            warnings.accept("an operator's " + name + "=" + overrides.get(name)
                    + " does not fit the new configuration of the world " + world.name() + ", which replaces it");
            changed.put(name, configured.getOrDefault(name, ""));
        }
        Map<String, String> after = change(world, changed, CONFIGURATION);
        Map<String, String> sources = new HashMap<>(read(world.id(), "sources").orElse(Map.of()));
        Map<String, String> defaults = defaultsOf(plan);
        changed.forEach((name, value) -> sources.put(name, value.equals(defaults.get(name)) ? DEFAULT : CONFIGURATION));
        jdbc.sql("UPDATE worlds SET configured = ?::jsonb, sources = ?::jsonb WHERE id = ?")
                .params(json(configured), json(sources), world.id())
                .update();
        return after;
    }

    /** Those of some settings that can be laid over others. One may fit only beside a later one, so each is tried twice. */
    private static Map<String, String> fitting(Map<String, String> overrides, Map<String, String> base) {
        if (fits(overrides, base)) {
            return overrides;
        }
        Map<String, String> kept = new HashMap<>();
        for (Map.Entry<String, String> override : Iterables.concat(overrides.entrySet(), overrides.entrySet())) {
            if (kept.put(override.getKey(), override.getValue()) == null && !fits(kept, base)) {
                kept.remove(override.getKey());
            }
        }
        return kept;
    }

    private static boolean fits(Map<String, String> overrides, Map<String, String> base) {
        try {
            WorldProperties.parse(List.of(overrides, base));
            return true;
        } catch (IllegalArgumentException conflict) {
            return false;
        }
    }

    /** Has the master's next start apply these settings again. */
    public void forgetConfigured(long world, List<String> names) {
        jdbc.sql("UPDATE worlds SET configured = configured - ?::text[] WHERE id = ?")
                .params(names.toArray(String[]::new), world)
                .update();
    }

    /** For each setting, who gave it its value. */
    public Map<String, String> sources(StoredWorld world) {
        Map<String, String> stored = read(world.id(), "sources").orElse(Map.of());
        Map<String, String> defaults = defaultsOf(world.plan());
        String otherwise =
                world.owner() == 0 ? "an earlier setting" : "the player who made it, or its game's first world";
        Map<String, String> sources = new LinkedHashMap<>();
        WorldProperties.of(world.plan(), "")
                .forEach((name, value) -> sources.put(
                        name, stored.getOrDefault(name, value.equals(defaults.get(name)) ? DEFAULT : otherwise)));
        return sources;
    }

    private static Map<String, String> defaultsOf(WorldPlan plan) {
        Map<String, String> defaults = WorldProperties.of(
                WorldProperties.parse(List.of(
                        Map.of("exchange", ExchangeSchemes.name(plan.settings().getExchange())))),
                "");
        defaults.put("exchange", ExchangeSchemes.name(Exchange.OPEN));
        defaults.put("name", plan.settings().getGame());
        return defaults;
    }

    private void credit(long world, Set<String> names, String source) {
        jdbc.sql("UPDATE worlds SET sources = sources || ?::jsonb WHERE id = ?")
                .params(json(Maps.asMap(names, name -> source)), world)
                .update();
    }

    private Optional<Map<String, String>> read(long world, String column) {
        return jdbc.sql("SELECT " + column + "::text FROM worlds WHERE id = ? AND " + column + " IS NOT NULL")
                .param(world)
                .query((row, index) -> JsonMapper.shared().readValue(row.getString(1), TEXTS))
                .optional();
    }

    private static String json(Map<String, String> values) {
        return JsonMapper.shared().writeValueAsString(values);
    }
}
