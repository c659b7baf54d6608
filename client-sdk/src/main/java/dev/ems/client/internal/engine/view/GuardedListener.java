package dev.ems.client.internal.engine.view;

import dev.ems.client.SessionListener;
import java.util.function.Consumer;

/** Keeps what a game's listener throws out of the engine, and calls that listener no more. */
public final class GuardedListener implements SessionListener {
    private final SessionListener listener;
    private final Consumer<Throwable> onFailure;
    private boolean failed;

    public GuardedListener(SessionListener listener, Consumer<Throwable> onFailure) {
        this.listener = listener;
        this.onFailure = onFailure;
    }

    @Override
    public void beforeRound() {
        call(listener::beforeRound);
    }

    @Override
    public void updateSent(int player, long round) {
        call(() -> listener.updateSent(player, round));
    }

    @Override
    public void updateAccepted(int player, long round, boolean direct) {
        call(() -> listener.updateAccepted(player, round, direct));
    }

    @Override
    public void roundConfirmed(long round) {
        call(() -> listener.roundConfirmed(round));
    }

    private void call(Runnable hook) {
        try {
            if (!failed) {
                hook.run();
            }
        } catch (Throwable thrown) {
            failed = true;
            onFailure.accept(thrown);
        }
    }
}
