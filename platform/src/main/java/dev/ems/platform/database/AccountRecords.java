package dev.ems.platform.database;

import com.hazelcast.core.HazelcastException;
import com.hazelcast.core.HazelcastInstanceNotActiveException;
import dev.ems.platform.rpc.MirrorCalls;
import dev.ems.platform.work.RateLimitedLogger;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Removal;
import java.util.List;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;

/** What concerns a whole account, for its player and for operators. Every call blocks. */
public final class AccountRecords {
    private final JdbcClient jdbc;
    private final MirrorCalls mirrors;
    private final RateLimitedLogger failureLog = new RateLimitedLogger(AccountRecords.class);

    public AccountRecords(JdbcClient jdbc, MirrorCalls mirrors) {
        this.jdbc = jdbc;
        this.mirrors = mirrors;
    }

    /** All that is stored on an account as JSON, but for the hashes of its secrets. */
    public Optional<String> export(long account) {
        return jdbc.sql("""
            SELECT jsonb_pretty(jsonb_build_object(
              'format', 1,
              'account', to_jsonb(a) - 'password_hash' - 'device' - 'name_key' - 'search_name' - 'skeleton' - 'small_skeleton' - 'predates_skeletons',
              'ban', (SELECT to_jsonb(b) FROM bans b WHERE account = a.id),
              'avatars', ARRAY(SELECT jsonb_build_object('game', game, 'saved_at', saved_at, 'avatar', encode(avatar, 'base64')) FROM avatars WHERE account = a.id),
              'visits', ARRAY(SELECT to_jsonb(v) - 'id' FROM visits v WHERE account = a.id ORDER BY started_at),
              'worlds', ARRAY(SELECT name FROM worlds WHERE owner = a.id),
              'verdicts', ARRAY(SELECT to_jsonb(v) - 'session' FROM verdicts v WHERE account = a.id),
              'suspicions', ARRAY(SELECT to_jsonb(s) FROM suspicions s WHERE account = a.id)))
            FROM accounts a WHERE id = ?""")
                .param(account)
                .query((row, index) -> row.getString(1))
                .optional();
    }

    /** Returns false if there is no such account. */
    public boolean delete(long account) {
        List<Long> playing = worldsOf(account);
        WorldStore worlds = new WorldStore(jdbc);
        worlds.ownedBy(account).forEach(world -> worlds.close(world.id()));
        boolean deleted = jdbc.sql("""
            WITH v AS (DELETE FROM verdicts WHERE account = :id), s AS (DELETE FROM suspicions WHERE account = :id)
            DELETE FROM accounts WHERE id = :id""").param("id", account).update() == 1;
        remove(account, playing, AccountStanding.deleted());
        return deleted;
    }

    /** Sends the account's players away now, if it may not play. Referees also ask the database, each second. */
    public void enforce(long account) {
        new AccountStanding(jdbc).objection(account).ifPresent(reason -> remove(account, worldsOf(account), reason));
    }

    private List<Long> worldsOf(long account) {
        return jdbc.sql("SELECT world FROM seats WHERE account = ? AND world IS NOT NULL")
                .param(account)
                .query((row, index) -> row.getLong(1))
                .list();
    }

    private void remove(long account, List<Long> worlds, Refusal reason) {
        try {
            worlds.forEach(world -> mirrors.direct(Directive.newBuilder()
                    .setWorld(world)
                    .setRemoval(removal(account, reason))
                    .build()));
        } catch (HazelcastException | HazelcastInstanceNotActiveException e) {
            failureLog.report("the mirror directory is down, so a removal waits for the referees to read it", e);
        }
    }

    /** Of every session that an account has. */
    public static Removal removal(long account, Refusal reason) {
        return Removal.newBuilder()
                .setAccount(account)
                .setSeat(Long.MAX_VALUE)
                .setReason(reason)
                .build();
    }
}
