package dev.ems.platform.database;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.storage.WorldFailures;
import java.security.SecureRandom;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The worlds, and the mirrors that each is placed on. */
public final class WorldStore {
    public static final String NAME_RULE = "must be 1 to 64 letters, digits, dots, dashes or underscores";
    /** Every mirror of a world streams to every other one, so a few are all that is useful. */
    public static final int MAX_MIRRORS = 16;

    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");
    private static final String COLUMNS = "*, woke_at > now() - interval '20 seconds' AS just_woke";
    /** Without the characters that are taken for each other. Eight of them hold 39 bits. */
    private static final String CODE_LETTERS = "ABCDEFGHJKMNPQRSTVWXYZ23456789";

    private static final SecureRandom RANDOM = new SecureRandom();

    private final JdbcClient jdbc;

    public WorldStore(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** Whether a world, a game, a region or a mirror can have this name. */
    public static boolean isName(String name) {
        return NAME.matcher(name).matches();
    }

    public static String newCode() {
        return RANDOM.ints(8, 0, CODE_LETTERS.length())
                .mapToObj(at -> CODE_LETTERS.substring(at, at + 1))
                .collect(Collectors.joining());
    }

    /** Empty if the name is taken. The owner is 0 for an operator's world. */
    public Optional<StoredWorld> create(WorldPlan plan, long owner) {
        return withPlan("""
            INSERT INTO worlds (name, game, settings, secret, code, owner, region, mirror_count, sleep_after_s)
            VALUES (:name, :game, :settings, :secret, :code, nullif(:owner, 0), :region, :mirrors, :sleep)
            ON CONFLICT DO NOTHING""", plan)
                .param("secret", Hashes.randomBytes(RANDOM, 32))
                .param("owner", owner)
                .query(WorldStore::stored)
                .optional();
    }

    /** Empty unless there is a world of that name and game. A private one keeps its code. */
    public Optional<StoredWorld> change(WorldPlan plan) {
        return withPlan("""
            UPDATE worlds SET settings = :settings, region = :region, mirror_count = :mirrors, sleep_after_s = :sleep,
              code = CASE WHEN :code::text IS NOT NULL THEN coalesce(code, :code) END
            WHERE name = :name AND game = :game AND state <> 'CLOSED'""", plan).query(WorldStore::stored).optional();
    }

    private JdbcClient.StatementSpec withPlan(String sql, WorldPlan plan) {
        return jdbc.sql(sql + " RETURNING " + COLUMNS)
                .param("name", plan.name())
                .param("game", plan.settings().getGame())
                .param("settings", plan.settings().toByteArray())
                .param("code", plan.isPrivate() ? newCode() : null)
                .param("region", plan.region())
                .param("mirrors", plan.mirrors())
                .param("sleep", plan.sleepAfter().toSeconds());
    }

    /** Throws {@link RefusedException} if there is none. */
    public StoredWorld named(String name) {
        return find(name).orElseThrow(() -> unknown(name));
    }

    public Optional<StoredWorld> find(String name) {
        return isName(name) ? where("name = ?", name).stream().findAny() : Optional.empty();
    }

    public static RefusedException unknown(String name) {
        return new RefusedException(Cause.UNKNOWN_WORLD, "there is no world named " + quoted(name));
    }

    /** A caller's text can be longer than a gRPC trailer. */
    public static String quoted(String name) {
        return "'" + (name.length() > 64 ? name.substring(0, 64) + "..." : name) + "'";
    }

    /** However the code is spaced or cased. */
    public Optional<StoredWorld> withCode(String code) {
        return where("code = ?", code.toUpperCase(Locale.ROOT).replaceAll("[^A-Z0-9]", "")).stream()
                .findAny();
    }

    /** A game's public worlds, and an account's own, oldest first. */
    public List<StoredWorld> openTo(long account, String game) {
        return isName(game)
                ? where("game = ? AND state <> 'CLOSING' AND (code IS NULL OR owner = ?)", game, account)
                : List.of();
    }

    /** The oldest of a game's worlds that operators have made. */
    public Optional<StoredWorld> modelOf(String game) {
        return isName(game)
                ? where("game = ? AND owner IS NULL AND state <> 'CLOSING'", game).stream()
                        .findFirst()
                : Optional.empty();
    }

    public List<StoredWorld> ownedBy(long account) {
        return where("owner = ? AND state <> 'CLOSING'", account);
    }

    public List<StoredWorld> all() {
        return where("true");
    }

    /** Those that need mirrors, or that have some still. */
    public List<StoredWorld> active() {
        return where("state IN ('AWAKE', 'CLOSING')");
    }

    private List<StoredWorld> where(String condition, Object... values) {
        return jdbc.sql("SELECT " + COLUMNS + " FROM worlds WHERE state <> 'CLOSED' AND " + condition
                        + " ORDER BY id LIMIT 10000")
                .params(values)
                .query(WorldStore::stored)
                .list();
    }

    /** Some of the games that have a world: enough for an error message. */
    public List<String> games() {
        return jdbc.sql("SELECT DISTINCT game FROM worlds WHERE state <> 'CLOSED' ORDER BY game LIMIT 20")
                .query((row, index) -> row.getString(1))
                .list();
    }

    /** The games of the open worlds that have ever run. */
    public List<String> gamesThatRan() {
        return jdbc.sql("SELECT DISTINCT game FROM worlds WHERE state <> 'CLOSED' AND epoch > 0")
                .query((row, index) -> row.getString(1))
                .list();
    }

    public List<WorldDefinition> placedOn(String mirror) {
        return definitions("true", mirror);
    }

    /** Those of these worlds that are placed on a mirror. */
    public List<WorldDefinition> placedOn(String mirror, List<Long> worlds) {
        return definitions("id = ANY (?)", mirror, worlds.toArray(Long[]::new));
    }

    private List<WorldDefinition> definitions(String condition, Object... values) {
        return jdbc.sql(
                        "SELECT id, name, settings, secret, opening FROM worlds WHERE state <> 'CLOSED' AND ? = ANY (mirrors) AND "
                                + condition + " ORDER BY id")
                .params(values)
                .query((row, index) -> WorldDefinition.newBuilder()
                        .setId(row.getLong("id"))
                        .setName(row.getString("name"))
                        .setSettings(settings(row))
                        .setOpening(row.getInt("opening"))
                        .setSecret(ByteString.copyFrom(row.getBytes("secret")))
                        .build())
                .list();
    }

    /** Changes a placement only if it is still the one expected, since two master replicas may both try. */
    public boolean place(long world, List<String> expected, List<String> mirrors) {
        return jdbc.sql(
                                "UPDATE worlds SET mirrors = ?::text[] WHERE id = ? AND mirrors = ?::text[] AND state IN ('AWAKE', 'CLOSING') AND NOT restarting")
                        .params(mirrors.toArray(String[]::new), world, expected.toArray(String[]::new))
                        .update()
                == 1;
    }

    /** Takes every world off its mirrors, finishes the closings and ends the drains. Only for a cluster in which nothing runs. */
    public void resetAfterStop() {
        where("state = 'CLOSING'").forEach(world -> finishClosing(world.id(), StoredWorld.State.CLOSING));
        jdbc.sql("UPDATE worlds SET mirrors = '{}', woke_at = now(), restarting = false")
                .update();
        jdbc.sql("DELETE FROM drained_mirrors").update();
    }

    /** Takes a world off all its mirrors, so that it is founded again with its stored settings. False unless it is awake. */
    public boolean restart(long world) {
        return jdbc.sql(
                                "UPDATE worlds SET restarting = true, mirrors = '{}', woke_at = now() WHERE id = ? AND state = 'AWAKE'")
                        .param(world)
                        .update()
                == 1;
    }

    public Set<Long> restarting() {
        return jdbc.sql("SELECT id FROM worlds WHERE restarting")
                .query((row, index) -> row.getLong(1))
                .set();
    }

    /** Lets it be placed again. */
    public void finishRestart(long world) {
        jdbc.sql("UPDATE worlds SET restarting = false, woke_at = now(), wanted_at = now() WHERE id = ?")
                .param(world)
                .update();
    }

    /** Wakes these worlds, or keeps them awake. */
    public void want(List<Long> worlds) {
        if (worlds.isEmpty()) {
            return;
        }
        jdbc.sql("""
            UPDATE worlds SET wanted_at = now(), state = 'AWAKE', woke_at = CASE WHEN state = 'ASLEEP' THEN now() ELSE woke_at END
            WHERE id = ANY (?) AND (state = 'ASLEEP' OR (state = 'AWAKE'
                        AND wanted_at < now() - (1 + sleep_after_s / 10) * interval '1 second'))""").param(worlds.toArray(Long[]::new)).update();
    }

    /** Puts those of these worlds to sleep that nobody has wanted for long enough. */
    public void sleepIfUnwanted(List<Long> empty) {
        if (empty.isEmpty()) {
            return;
        }
        jdbc.sql("""
            UPDATE worlds SET state = 'ASLEEP', mirrors = '{}'
            WHERE id = ANY (?) AND state = 'AWAKE' AND sleep_after_s > 0 AND wanted_at < now() - (sleep_after_s + 2 + sleep_after_s / 10) * interval '1 second'""").param(empty.toArray(Long[]::new)).update();
    }

    /** A world that sleeps or has failed needs no mirror to close. */
    public void close(long world) {
        jdbc.sql("UPDATE worlds SET state = 'CLOSING', wanted_at = now() WHERE id = ? AND state = 'AWAKE'")
                .param(world)
                .update();
        finishClosing(world, StoredWorld.State.ASLEEP);
        finishClosing(world, StoredWorld.State.FAILED);
    }

    /** Its name is free from here on. The row stays, for the verdicts and the usage that name it. */
    public void finishClosing(long world, StoredWorld.State from) {
        new CheckpointStore(jdbc).endWorld(world, from, StoredWorld.State.CLOSED);
    }

    /** Those that have failed too often in a row, and have had the time to tell their players. */
    public List<StoredWorld> failing() {
        return where(
                "state <> 'FAILED' AND failures >= ? AND failed_at < now() - ? * interval '1 microsecond'",
                WorldFailures.MAX_IN_A_ROW,
                WorldFailures.CLOSE_AFTER_US);
    }

    /** Frees a failing world's avatars from its last checkpoint. One that was being closed is closed for good. */
    public boolean giveUp(StoredWorld world) {
        return new CheckpointStore(jdbc)
                .endWorld(
                        world.id(),
                        world.state(),
                        world.state() == StoredWorld.State.CLOSING
                                ? StoredWorld.State.CLOSED
                                : StoredWorld.State.FAILED);
    }

    public long countFailed() {
        return jdbc.sql("SELECT count(*) FROM worlds WHERE state = 'FAILED'")
                .query(Long.class)
                .single();
    }

    /** Starts a failed world again from its checkpoint. Returns false if no world of that name has failed. */
    public boolean reopen(String name) {
        return jdbc.sql("""
        UPDATE worlds SET state = 'AWAKE', opening = opening + 1, failures = 0, woke_at = now(), wanted_at = now()
        WHERE name = ? AND state = 'FAILED'""").param(name).update() == 1;
    }

    public boolean hasRun(long world) {
        return jdbc.sql("SELECT epoch > 0 FROM worlds WHERE id = ?")
                .param(world)
                .query(Boolean.class)
                .single();
    }

    public Set<String> drainedMirrors() {
        return jdbc.sql("SELECT name FROM drained_mirrors")
                .query((row, index) -> row.getString(1))
                .set();
    }

    public void setDrained(String mirror, boolean drained) {
        jdbc.sql(
                        drained
                                ? "INSERT INTO drained_mirrors VALUES (?) ON CONFLICT DO NOTHING"
                                : "DELETE FROM drained_mirrors WHERE name = ?")
                .param(mirror)
                .update();
    }

    private static StoredWorld stored(ResultSet row, int index) throws SQLException {
        String code = Objects.requireNonNullElse(row.getString("code"), "");
        WorldPlan plan = new WorldPlan(
                row.getString("name"),
                settings(row),
                !code.isEmpty(),
                row.getString("region"),
                row.getInt("mirror_count"),
                Duration.ofSeconds(row.getInt("sleep_after_s")));
        return new StoredWorld(
                row.getLong("id"),
                plan,
                StoredWorld.State.valueOf(row.getString("state")),
                code,
                row.getLong("owner"),
                List.of((String[]) row.getArray("mirrors").getArray()),
                row.getBoolean("just_woke"),
                row.getInt("opening"),
                failure(row));
    }

    private static Optional<StoredWorld.Failure> failure(ResultSet row) throws SQLException {
        byte[] body = row.getBytes("failure");
        return body == null
                ? Optional.empty()
                : Optional.of(new StoredWorld.Failure(
                        row.getTimestamp("failed_at").toInstant(),
                        row.getInt("failures"),
                        StoredMessages.parse(WorldFailure.parser(), body)));
    }

    private static WorldSettings settings(ResultSet row) throws SQLException {
        return StoredMessages.parse(WorldSettings.parser(), row.getBytes("settings"));
    }

    /** Whether the master has yet to give this mirror a world of these games that is short of mirrors. */
    public boolean isNeeded(String mirror, List<String> games) {
        return jdbc.sql("""
        SELECT EXISTS (
            SELECT FROM worlds WHERE state = 'AWAKE' AND game = ANY (:games::text[])
                AND cardinality(mirrors) < mirror_count AND :mirror <> ALL (mirrors))
            AND NOT EXISTS (SELECT FROM drained_mirrors WHERE name = :mirror)""")
                .param("mirror", mirror)
                .param("games", games.toArray(String[]::new))
                .query(Boolean.class)
                .single();
    }
}
