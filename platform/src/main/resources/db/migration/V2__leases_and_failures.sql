-- A referee process confirms rounds only while it has a lease. The package dev.ems.protocol.internal.lease has the reasons.
CREATE TABLE leases (
    holder     bigint PRIMARY KEY,
    sequence   bigint NOT NULL,
    -- The holder's member in each of its worlds.
    members    bigint[] NOT NULL,
    -- How many grantors must vouch that it has run out.
    quorum     integer NOT NULL,
    expires_at timestamptz NOT NULL
);

-- The auth and master replicas. Between calm_from and calm_until, one has extended nobody's lease.
CREATE TABLE lease_grantors (
    address    text PRIMARY KEY,
    seen_at    timestamptz NOT NULL,
    calm_from  timestamptz NOT NULL,
    calm_until timestamptz NOT NULL
);

ALTER TABLE worlds RENAME COLUMN pulse TO checkpoints_written;
ALTER TABLE worlds
    DROP CONSTRAINT worlds_state_check,
    ADD CONSTRAINT worlds_state_check CHECK (state IN ('AWAKE', 'ASLEEP', 'CLOSING', 'CLOSED', 'FAILED')),
    -- How often it has been reopened after failing.
    ADD COLUMN opening integer NOT NULL DEFAULT 0,
    -- Its failures in a row, and the last of them.
    ADD COLUMN failures integer NOT NULL DEFAULT 0,
    ADD COLUMN failure bytea, -- WorldFailure
    ADD COLUMN failed_history bigint NOT NULL DEFAULT 0,
    ADD COLUMN failed_at timestamptz NOT NULL DEFAULT '-infinity';

CREATE INDEX ON seats (world);

CREATE FUNCTION may_be_leased(wanted bigint[], at timestamptz) RETURNS boolean LANGUAGE sql VOLATILE AS $$
    SELECT EXISTS (
        SELECT FROM leases
        WHERE members && wanted AND (
            expires_at > at OR quorum > (SELECT count(*) FROM lease_grantors WHERE at BETWEEN calm_from AND calm_until)))
$$;

-- Whether none of these members can confirm any more. If so, no lease is renewed until the caller's transaction ends, so a
-- referee that renews too late is sure to see the caller's epoch. It is a function so that the lock is held within one
-- statement, and a caller that freezes cannot keep it.
CREATE FUNCTION lock_if_unleased(wanted bigint[], at timestamptz) RETURNS boolean LANGUAGE plpgsql VOLATILE AS $$
BEGIN
    IF cardinality(wanted) = 0 THEN
        RETURN true;
    ELSIF may_be_leased(wanted, at) THEN
        RETURN false;
    END IF;
    LOCK TABLE leases IN SHARE MODE;
    RETURN NOT may_be_leased(wanted, at);
END
$$;
