-- Protocol Buffers messages are stored as bytea, and named beside their column.

CREATE TABLE accounts (
    id            bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name          text NOT NULL,
    -- The name with case folded, by the auth service so that no database locale matters. Null for a guest.
    name_key      text UNIQUE,
    password_hash text,
    created_at    timestamptz NOT NULL DEFAULT now(),
    CHECK ((name_key IS NULL) = (password_hash IS NULL))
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
    account bigint PRIMARY KEY REFERENCES accounts ON DELETE CASCADE,
    seat    bigint NOT NULL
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
    name       text NOT NULL UNIQUE,
    game       text NOT NULL,
    settings   bytea NOT NULL, -- WorldSettings
    secret     bytea NOT NULL,
    -- Where the master wants the world. The newest epoch says where it is.
    mirrors    text[] NOT NULL DEFAULT '{}',
    -- The newest epoch's number. Its row lock orders proposals and checkpoints.
    epoch      bigint NOT NULL DEFAULT 0,
    pulse      bigint NOT NULL DEFAULT 0,
    created_at timestamptz NOT NULL DEFAULT now()
);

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

-- Verdicts and suspicions have no foreign keys: they outlive the world and the account.
CREATE TABLE verdicts (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    world      bigint NOT NULL,
    session    bigint NOT NULL,
    account    bigint NOT NULL,
    name       text NOT NULL,
    round      bigint NOT NULL,
    evidence   bytea NOT NULL, -- Evidence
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
