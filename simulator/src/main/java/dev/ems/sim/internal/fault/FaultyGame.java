package dev.ems.sim.internal.fault;

import dev.ems.game.Player;
import dev.ems.game.World;

/** The market on one mirror, whose memory can go bad and whose code can break. */
public final class FaultyGame extends TradingGame {
    private boolean pending;
    private long brokenFromRound = Long.MAX_VALUE;

    /** Moves an avatar in the next round that has one. */
    public void corrupt() {
        pending = true;
    }

    /** Throws in every round from this one on. */
    public void breakFrom(long round) {
        brokenFromRound = round;
    }

    public void mend() {
        brokenFromRound = Long.MAX_VALUE;
    }

    void heal() {
        pending = false;
    }

    @Override
    public void resolve(World<Walker, Pace> world) {
        super.resolve(world);
        if (world.round() >= brokenFromRound) {
            throw new IllegalStateException("broken on purpose");
        }
        if (pending && !world.players().isEmpty()) {
            pending = false;
            Player<Walker, Pace> victim = world.players().get(0);
            victim.setAvatar(new Walker(victim.avatar().x() + 1, victim.avatar().coins()));
        }
    }
}
