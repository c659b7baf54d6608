package dev.ems.master.placement;

import com.google.common.collect.Maps;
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
    void configure(StoredWorld world, WorldPlan plan, Consumer<String> warnings) {
        Map<String, String> configured = WorldProperties.of(plan, "");
        Map<String, String> applied = read(world.id(), "configured").orElse(Map.of());
        Map<String, String> changed =
                Maps.filterEntries(configured, entry -> !entry.getValue().equals(applied.get(entry.getKey())));
        try {
            change(world, changed, CONFIGURATION);
        } catch (IllegalArgumentException conflict) {
            warnings.accept(
                    "the new configuration of the world " + world.name() + " does not fit what operators have changed ("
                            + conflict.getMessage() + "), so all of it replaces their changes");
            change(world, configured, CONFIGURATION);
            changed = configured;
        }
        Map<String, String> sources = new HashMap<>(read(world.id(), "sources").orElse(Map.of()));
        Map<String, String> defaults = defaultsOf(plan);
        changed.forEach((name, value) -> sources.put(name, value.equals(defaults.get(name)) ? DEFAULT : CONFIGURATION));
        jdbc.sql("UPDATE worlds SET configured = ?::jsonb, sources = ?::jsonb WHERE id = ?")
                .params(json(configured), json(sources), world.id())
                .update();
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
