package dev.ems.client;

import static java.util.Objects.requireNonNull;

/** How to join a world. Immutable: each {@code with} method returns a copy. */
public final class JoinOptions {
    private static final int MOST_DIRECT_LINKS = 128;
    private static final JoinOptions DEFAULTS = new JoinOptions("", "", "", 64, new SessionListener() {});

    private final String world;
    private final String code;
    private final String mirror;
    private final int maxDirectLinks;
    private final SessionListener listener;

    private JoinOptions(String world, String code, String mirror, int maxDirectLinks, SessionListener listener) {
        this.code = requireNonNull(code, "the code is null");
        this.world = requireNonNull(world, "the world is null");
        this.mirror = requireNonNull(mirror, "the mirror is null");
        this.maxDirectLinks = maxDirectLinks;
        this.listener = requireNonNull(listener, "the listener is null");
    }

    /** The nearest public world and mirror that have room, and up to 64 direct links. */
    public static JoinOptions defaults() {
        return DEFAULTS;
    }

    public JoinOptions withWorld(String name) {
        return new JoinOptions(name, "", mirror, maxDirectLinks, listener);
    }

    /** Joins the private world that has this code. */
    public JoinOptions withCode(String joinCode) {
        return new JoinOptions("", joinCode, mirror, maxDirectLinks, listener);
    }

    /** Asks for a mirror by name, in place of the nearest. */
    public JoinOptions withMirror(String name) {
        return new JoinOptions(world, code, name, maxDirectLinks, listener);
    }

    /** Caps the upload: only the nearest this many neighbours get direct links, at about 3 kB a second each. */
    public JoinOptions withMaxDirectLinks(int links) {
        if (links < 0 || links > MOST_DIRECT_LINKS) {
            throw new IllegalArgumentException(
                    "the direct links must be from 0 to " + MOST_DIRECT_LINKS + ", not " + links);
        }
        return new JoinOptions(world, code, mirror, links, listener);
    }

    /** Plays through the referee alone, so that no other player learns this one's address. */
    public JoinOptions withRelayOnly() {
        return withMaxDirectLinks(0);
    }

    public JoinOptions withListener(SessionListener newListener) {
        return new JoinOptions(world, code, mirror, maxDirectLinks, newListener);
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

    public SessionListener listener() {
        return listener;
    }
}
