package dev.ems.sim.internal.fault;

import dev.ems.game.Player;
import dev.ems.game.World;
import dev.ems.sim.internal.trial.Yard;

/** The yard on one mirror, whose memory can go bad. */
public final class Corruptible extends Yard {
    private boolean pending;

    /** Moves an avatar in the next round that has one. */
    public void corrupt() {
        pending = true;
    }

    void heal() {
        pending = false;
    }

    @Override
    public void resolve(World<Walker, Pace> world) {
        super.resolve(world);
        if (pending && !world.players().isEmpty()) {
            pending = false;
            Player<Walker, Pace> victim = world.players().get(0);
            victim.setAvatar(new Walker(victim.avatar().x() + 1, victim.avatar().coins()));
        }
    }
}
