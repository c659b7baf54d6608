ALTER TABLE worlds
    -- For the world that the master defines: each setting's configured value when it was last applied.
    ADD COLUMN configured jsonb,
    -- Who gave each setting its value. One that is missing has its default, or was set before this was kept.
    ADD COLUMN sources jsonb NOT NULL DEFAULT '{}',
    -- It is being taken off all its mirrors, so that it starts again with the stored settings.
    ADD COLUMN restarting boolean NOT NULL DEFAULT false;

-- The auth service works these out, so that no database locale matters. It fills them in for older accounts as it runs.
ALTER TABLE accounts
    -- The name without case and accents.
    ADD COLUMN search_name text,
    -- Equal for registered names that look alike (Unicode's UTS 39): as they are written, and in small letters.
    ADD COLUMN skeleton text,
    ADD COLUMN small_skeleton text,
    -- It was named before look-alikes were refused, so it may share its skeleton.
    ADD COLUMN predates_skeletons boolean NOT NULL DEFAULT true;
ALTER TABLE accounts ALTER COLUMN predates_skeletons SET DEFAULT false;
DROP INDEX accounts_lower_idx;
CREATE INDEX ON accounts (search_name, id);
CREATE INDEX ON accounts (skeleton) WHERE skeleton IS NOT NULL;
CREATE UNIQUE INDEX ON accounts (skeleton) WHERE skeleton IS NOT NULL AND NOT predates_skeletons;
CREATE INDEX ON accounts (small_skeleton) WHERE small_skeleton IS NOT NULL;
CREATE UNIQUE INDEX ON accounts (small_skeleton) WHERE small_skeleton IS NOT NULL AND NOT predates_skeletons;

-- Null while it lasts.
ALTER TABLE visits ADD COLUMN ended text;

-- A list of {name, from, to}.
ALTER TABLE audit ADD COLUMN changes jsonb NOT NULL DEFAULT '[]';
