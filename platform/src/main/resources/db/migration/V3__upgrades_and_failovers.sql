-- Every service says here which Hazelcast cluster it is in, so that two of them can see each other during an upgrade.
-- Rows live for seconds, so they need no write-ahead log.
CREATE UNLOGGED TABLE grid_members (
    address text PRIMARY KEY,
    grid    text NOT NULL,
    role    text NOT NULL,
    -- A referee's entry in the directory, as JSON. Empty while there is only one cluster.
    entry   text NOT NULL,
    seen_at timestamptz NOT NULL
);

-- A standby that takes over may lack the newest accounts and worlds, which referees still know by their ids. So that no
-- other gets such an id, each promotion, which raises the timeline, starts a new billion. Every new connection calls this.
CREATE FUNCTION skip_lost_ids() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    base bigint := (('x' || left(pg_walfile_name(pg_current_wal_lsn()), 8))::bit(32)::bigint - 1) * 1000000000;
BEGIN
    IF base > 0 THEN
        PERFORM pg_advisory_xact_lock(base);
        PERFORM setval('accounts_id_seq', base) FROM accounts_id_seq WHERE last_value < base;
        PERFORM setval('worlds_id_seq', base) FROM worlds_id_seq WHERE last_value < base;
    END IF;
END
$$;
