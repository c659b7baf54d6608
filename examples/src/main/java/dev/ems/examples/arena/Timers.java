package dev.ems.examples.arena;

import java.util.List;

/** The arena's own state: who must wait before firing again, or before respawning. */
record Timers(List<Timer> running) {

    record Timer(int player, double seconds) {}
}
