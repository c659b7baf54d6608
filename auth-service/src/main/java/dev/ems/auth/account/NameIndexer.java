package dev.ems.auth.account;

import dev.ems.platform.database.SearchNames;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Gives the accounts of an earlier release their search names and skeletons, a batch at a time. */
public final class NameIndexer {
    private static final int BATCH = 5000;

    private record Unindexed(long id, String name, boolean registered) {}

    private final JdbcClient jdbc;
    private boolean done;

    public NameIndexer(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** Call again and again, from one thread. It costs nothing once all are done. */
    public void indexSome() {
        if (done) {
            return;
        }
        List<Unindexed> accounts = jdbc.sql(
                        "SELECT id, name, name_key IS NOT NULL AS registered FROM accounts WHERE search_name IS NULL LIMIT "
                                + BATCH)
                .query(Unindexed.class)
                .list();
        jdbc.sql("""
        UPDATE accounts SET search_name = given.search_name, skeleton = given.skeleton,
                    small_skeleton = given.small, predates_skeletons = true
        FROM unnest(?::bigint[], ?::text[], ?::text[], ?::text[]) given (id, search_name, skeleton, small)
        WHERE accounts.id = given.id AND accounts.search_name IS NULL""")
                .param(accounts.stream().map(Unindexed::id).toArray(Long[]::new))
                .param(accounts.stream()
                        .map(account -> SearchNames.of(account.name))
                        .toArray(String[]::new))
                .param(accounts.stream()
                        .map(account -> account.registered ? AccountNames.skeleton(account.name) : null)
                        .toArray(String[]::new))
                .param(accounts.stream()
                        .map(account -> account.registered ? AccountNames.smallSkeleton(account.name) : null)
                        .toArray(String[]::new))
                .update();
        done = accounts.isEmpty();
    }
}
