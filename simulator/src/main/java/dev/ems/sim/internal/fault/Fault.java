package dev.ems.sim.internal.fault;

import java.util.Locale;

/** What can go wrong. */
public enum Fault {
    KILL_MIRROR,
    FREEZE_MIRROR,
    PARTITION,
    ONE_WAY_PARTITION,
    DRAIN_MIRROR,
    ROLLING_RESTART,
    ADD_MIRROR,
    KILL_EVERYTHING,
    CORRUPT_MIRROR,
    MASTER_DOWN,
    AUTH_DOWN,
    DATABASE_DOWN,
    NEW_ADDRESS,
    UDP_BLOCKED,
    CLIENT_CUT_OFF,
    CLIENT_SLEEPS,
    CLOCK_JUMP,
    CLIENT_RESTART,
    SECOND_LOGIN,
    LEAVE_AND_RETURN,
    STORM,
    /** Every mirror of a world loses the private network, and a new one starts. */
    CUT_OFF_WITH_SPARE,
    GAME_FAILS,
    CHANGE_WORLD,
    CLOSE_WORLD;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }
}
