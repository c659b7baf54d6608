package dev.ems.client;

import static java.util.Objects.requireNonNull;

import java.util.OptionalInt;

/** How to join a world. Immutable: each {@code with} method returns a copy. */
public final class JoinOptions {
    private static final int MOST_DIRECT_LINKS = 128;
    private static final int DEFAULT_UPLOAD_BUDGET = 64_000;
    private static final JoinOptions DEFAULTS =
            new JoinOptions("", "", "", 64, OptionalInt.empty(), new SessionListener() {});

    private final String world;
    private final String code;
    private final String mirror;
    private final int maxDirectLinks;
    private final OptionalInt uploadBudget;
    private final SessionListener listener;

    private JoinOptions(
            String world,
            String code,
            String mirror,
            int maxDirectLinks,
            OptionalInt uploadBudget,
            SessionListener listener) {
        this.code = requireNonNull(code, "the code is null");
        this.world = requireNonNull(world, "the world is null");
        this.mirror = requireNonNull(mirror, "the mirror is null");
        this.maxDirectLinks = maxDirectLinks;
        this.uploadBudget = uploadBudget;
        this.listener = requireNonNull(listener, "the listener is null");
    }

    /** The nearest public world and mirror that have room, and up to 64 direct links within 64 kB a second. */
    public static JoinOptions defaults() {
        return DEFAULTS;
    }

    public JoinOptions withWorld(String name) {
        return new JoinOptions(name, "", mirror, maxDirectLinks, uploadBudget, listener);
    }

    /** Joins the private world that has this code. */
    public JoinOptions withCode(String joinCode) {
        return new JoinOptions("", joinCode, mirror, maxDirectLinks, uploadBudget, listener);
    }

    /** Asks for a mirror by name, in place of the nearest. */
    public JoinOptions withMirror(String name) {
        return new JoinOptions(world, code, name, maxDirectLinks, uploadBudget, listener);
    }

    /** Only the nearest this many neighbours get direct links. This takes the place of the default upload budget. */
    public JoinOptions withMaxDirectLinks(int links) {
        if (links < 0 || links > MOST_DIRECT_LINKS) {
            throw new IllegalArgumentException(
                    "the direct links must be from 0 to " + MOST_DIRECT_LINKS + ", not " + links);
        }
        return new JoinOptions(
                world, code, mirror, links, OptionalInt.of(uploadBudget.orElse(Integer.MAX_VALUE)), listener);
    }

    /**
     * Caps the upload, IP headers included. The nearest neighbours get direct links while they fit, and the rest are relayed.
     * The link to the referee counts too, but is never cut.
     */
    public JoinOptions withUploadBudget(int bytesPerSecond) {
        if (bytesPerSecond < 0) {
            throw new IllegalArgumentException("the upload budget cannot be " + bytesPerSecond + " bytes a second");
        }
        return new JoinOptions(world, code, mirror, maxDirectLinks, OptionalInt.of(bytesPerSecond), listener);
    }

    /** Plays through the referee alone, so that no other player learns this one's address. */
    public JoinOptions withRelayOnly() {
        return withMaxDirectLinks(0);
    }

    public JoinOptions withListener(SessionListener newListener) {
        return new JoinOptions(world, code, mirror, maxDirectLinks, uploadBudget, newListener);
    }

    public String world() {
        return world;
    }

    public String code() {
        return code;
    }

    public String mirror() {
        return mirror;
    }

    public int maxDirectLinks() {
        return maxDirectLinks;
    }

    /** In bytes a second. */
    public int uploadBudget() {
        return uploadBudget.orElse(DEFAULT_UPLOAD_BUDGET);
    }

    public SessionListener listener() {
        return listener;
    }
}
