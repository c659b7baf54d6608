-- Protocol Buffers messages are stored as bytea, and named beside their column.

CREATE TABLE accounts (
    id            bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name          text NOT NULL,
    -- The name with case folded, by the auth service so that no database locale matters. Null for a guest.
    name_key      text UNIQUE,
    password_hash text,
    -- SHA-256 of a device's secret.
    device        bytea UNIQUE,
    -- An identity provider's issuer and subject.
    identity      text UNIQUE,
    -- With neither of these two, the account plays freely. With both, either will do.
    paid_until    timestamptz,
    -- The play time, over all its visits, at which its minutes run out.
    play_limit_us bigint,
    created_at    timestamptz NOT NULL DEFAULT now(),
    CHECK ((name_key IS NULL) = (password_hash IS NULL))
);

CREATE INDEX ON accounts (lower(name) text_pattern_ops);

CREATE TABLE bans (
    account    bigint PRIMARY KEY REFERENCES accounts ON DELETE CASCADE,
    reason     text NOT NULL,
    -- Null: for good.
    until      timestamptz,
    created_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE login_tokens (
    -- SHA-256, so that a copy of the database logs nobody in.
    hash       bytea PRIMARY KEY,
    account    bigint NOT NULL REFERENCES accounts ON DELETE CASCADE,
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON login_tokens (account);
CREATE INDEX ON login_tokens (expires_at);

-- Rises with each ticket. Of two sessions, the higher seat controls the avatar.
CREATE TABLE seats (
    account bigint NOT NULL REFERENCES accounts ON DELETE CASCADE,
    game    text NOT NULL,
    seat    bigint NOT NULL,
    -- The world that may hold a newer avatar than the saved one. No other gets a ticket until it has let go.
    world   bigint,
    PRIMARY KEY (account, game)
);

CREATE TABLE avatars (
    account  bigint NOT NULL REFERENCES accounts ON DELETE CASCADE,
    game     text NOT NULL,
    seat     bigint NOT NULL,
    avatar   bytea NOT NULL, -- SavedAvatar
    saved_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (account, game)
);

CREATE TABLE worlds (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name       text NOT NULL,
    game       text NOT NULL,
    settings   bytea NOT NULL, -- WorldSettings
    secret     bytea NOT NULL,
    -- Null for a public world.
    code       text UNIQUE,
    -- Null for a world that an operator made.
    owner      bigint REFERENCES accounts ON DELETE SET NULL,
    region     text NOT NULL DEFAULT '',
    mirror_count integer NOT NULL DEFAULT 3,
    state      text NOT NULL DEFAULT 'AWAKE' CHECK (state IN ('AWAKE', 'ASLEEP', 'CLOSING', 'CLOSED')),
    -- 0: it never sleeps.
    sleep_after_s integer NOT NULL DEFAULT 0,
    woke_at    timestamptz NOT NULL DEFAULT now(),
    -- When it last had a player, or somebody asked for it.
    wanted_at  timestamptz NOT NULL DEFAULT now(),
    -- Where the master wants the world. The newest epoch says where it is.
    mirrors    text[] NOT NULL DEFAULT '{}',
    -- The newest epoch's number. Its row lock orders proposals and checkpoints.
    epoch      bigint NOT NULL DEFAULT 0,
    pulse      bigint NOT NULL DEFAULT 0,
    created_at timestamptz NOT NULL DEFAULT now()
);

CREATE UNIQUE INDEX worlds_name ON worlds (name) WHERE state <> 'CLOSED';
CREATE INDEX ON worlds (owner);

CREATE TABLE drained_mirrors (
    name text PRIMARY KEY
);

CREATE TABLE round_changes (
    world      bigint NOT NULL REFERENCES worlds ON DELETE CASCADE,
    round_us   integer NOT NULL,
    reason     text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON round_changes (world, created_at);

CREATE TABLE recordings (
    world       bigint NOT NULL REFERENCES worlds ON DELETE CASCADE,
    history     bigint NOT NULL,
    first_round bigint NOT NULL,
    last_round  bigint NOT NULL,
    body        bytea NOT NULL, -- Segment
    created_at  timestamptz NOT NULL DEFAULT now(),
    expires_at  timestamptz NOT NULL,
    PRIMARY KEY (world, history, first_round)
);
CREATE INDEX ON recordings (expires_at);

-- Each figure is a total that only rises, so a report that comes twice counts once.
CREATE TABLE visits (
    account    bigint NOT NULL REFERENCES accounts ON DELETE CASCADE,
    id         bigint NOT NULL,
    world      bigint NOT NULL,
    played_us  bigint NOT NULL,
    started_at timestamptz NOT NULL,
    PRIMARY KEY (account, id)
);
CREATE INDEX ON visits (started_at);

CREATE TABLE epochs (
    world      bigint NOT NULL REFERENCES worlds ON DELETE CASCADE,
    number     bigint NOT NULL,
    body       bytea NOT NULL, -- Epoch
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (world, number)
);

CREATE TABLE checkpoints (
    world    bigint PRIMARY KEY REFERENCES worlds ON DELETE CASCADE,
    history  bigint NOT NULL,
    round    bigint NOT NULL,
    body     bytea NOT NULL, -- Snapshot
    saved_at timestamptz NOT NULL DEFAULT now()
);

-- Verdicts and suspicions have no foreign keys, so that storing one never fails. They are deleted with their account.
CREATE TABLE verdicts (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    world      bigint NOT NULL,
    session    bigint NOT NULL,
    account    bigint NOT NULL,
    name       text NOT NULL,
    round      bigint NOT NULL,
    history    bigint NOT NULL,
    evidence   bytea NOT NULL, -- Evidence
    first_input  text NOT NULL,
    second_input text NOT NULL,
    penalty    text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    UNIQUE (world, session)
);

-- One row for each kind of suspicion of an account in a world, however often it recurs.
CREATE TABLE suspicions (
    world    bigint NOT NULL,
    account  bigint NOT NULL,
    kind     text NOT NULL,
    name     text NOT NULL,
    detail   text NOT NULL,
    times    bigint NOT NULL DEFAULT 1,
    first_at timestamptz NOT NULL DEFAULT now(),
    last_at  timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (world, account, kind)
);

CREATE TABLE operators (
    name          text PRIMARY KEY,
    role          text NOT NULL CHECK (role IN ('VIEWER', 'ADMIN')),
    password_hash text NOT NULL
);

CREATE TABLE operator_tokens (
    hash       bytea PRIMARY KEY,
    operator   text NOT NULL REFERENCES operators ON DELETE CASCADE,
    expires_at timestamptz NOT NULL
);

CREATE TABLE audit (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    operator   text NOT NULL,
    action     text NOT NULL,
    target     text NOT NULL,
    detail     text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now()
);
