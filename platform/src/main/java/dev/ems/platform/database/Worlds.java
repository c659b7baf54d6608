package dev.ems.platform.database;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldSettings;
import java.security.SecureRandom;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The worlds, and the mirrors that each is placed on. */
public final class Worlds {
    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");
    private static final String SELECT = "SELECT id, name, settings, secret FROM worlds ";
    private static final int SECRET_BYTES = 32;

    private final JdbcClient jdbc;

    public Worlds(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** Whether a world, a game or a mirror can have this name. */
    public static boolean isName(String name) {
        return NAME.matcher(name).matches();
    }

    /** Creates a world, or changes its settings. Empty if a world of that name runs another game. */
    public Optional<WorldDefinition> define(String name, WorldSettings settings) {
        return jdbc.sql("""
                        INSERT INTO worlds (name, game, settings, secret) VALUES (?, ?, ?, ?)
                        ON CONFLICT (name) DO UPDATE SET settings = excluded.settings WHERE worlds.game = excluded.game
                        RETURNING id, name, settings, secret""")
                .params(
                        name,
                        settings.getGame(),
                        settings.toByteArray(),
                        Hashes.randomBytes(new SecureRandom(), SECRET_BYTES))
                .query(Worlds::definition)
                .optional();
    }

    public Optional<WorldDefinition> named(String name) {
        return first("WHERE name = ?", name);
    }

    public Optional<WorldDefinition> oldestOf(String game) {
        return first("WHERE game = ? ORDER BY id LIMIT 1", game);
    }

    /** Some of the games that have a world: enough for an error message. */
    public List<String> games() {
        return jdbc.sql("SELECT DISTINCT game FROM worlds ORDER BY game LIMIT 20")
                .query((row, index) -> row.getString(1))
                .list();
    }

    public List<WorldDefinition> placedOn(String mirror) {
        return jdbc.sql(SELECT + "WHERE ? = ANY (mirrors) ORDER BY id")
                .param(mirror)
                .query(Worlds::definition)
                .list();
    }

    public List<String> placement(long world) {
        return jdbc.sql("SELECT unnest(mirrors) FROM worlds WHERE id = ?")
                .param(world)
                .query((row, index) -> row.getString(1))
                .list();
    }

    /** Changes a placement only if it is still the one expected, since two master replicas may both try. */
    public boolean place(long world, List<String> expected, List<String> mirrors) {
        return jdbc.sql("UPDATE worlds SET mirrors = ?::text[] WHERE id = ? AND mirrors = ?::text[]")
                        .params(mirrors.toArray(String[]::new), world, expected.toArray(String[]::new))
                        .update()
                == 1;
    }

    /** Takes every world off its mirrors. Only for a cluster in which nothing runs. */
    public void clearPlacements() {
        jdbc.sql("UPDATE worlds SET mirrors = '{}'").update();
    }

    private Optional<WorldDefinition> first(String condition, String name) {
        if (!isName(name)) {
            return Optional.empty();
        }
        return jdbc.sql(SELECT + condition)
                .param(name)
                .query(Worlds::definition)
                .optional();
    }

    private static WorldDefinition definition(ResultSet row, int index) throws SQLException {
        try {
            return WorldDefinition.newBuilder()
                    .setId(row.getLong("id"))
                    .setName(row.getString("name"))
                    .setSettings(WorldSettings.parseFrom(row.getBytes("settings")))
                    .setSecret(ByteString.copyFrom(row.getBytes("secret")))
                    .build();
        } catch (InvalidProtocolBufferException e) {
            throw new SQLException("the settings of world " + row.getString("name") + " are damaged", e);
        }
    }
}
