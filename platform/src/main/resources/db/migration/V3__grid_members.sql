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
