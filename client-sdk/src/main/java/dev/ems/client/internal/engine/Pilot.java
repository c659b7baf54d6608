package dev.ems.client.internal.engine;

import com.google.protobuf.ByteString;
import dev.ems.client.SessionListener;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.protocol.internal.round.RoundRing;
import dev.ems.protocol.internal.update.Author;
import dev.ems.protocol.internal.update.Run;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

/** The player's own avatar: takes the game's input each round, signs it once, sends it, and predicts with it. */
final class Pilot<A extends Record, I extends Record> {
    /** After a stall, older rounds are left to dead reckoning, since their updates would be late anyway. */
    private static final int CATCH_UP_ROUNDS = 3;

    private static final byte[] NO_SECRET = {};

    final Timeline<A, I> timeline;

    private final Stage<A, I> stage;
    private final Setup<A, I> setup;
    private final UpdateChain chain;
    private final RoundRing<byte[]> secretInputs = new RoundRing<>(2 * Limits.RUN_UPDATES);
    private I input;
    private int roundsWithoutInput;

    Pilot(Stage<A, I> stage, Welcome welcome) {
        this.stage = stage;
        this.setup = stage.setup;
        this.chain = new UpdateChain(
                Author.of(stage.ticket),
                setup.signer(),
                stage.settings.getLinks().getRepeats(),
                UpdateHash.NONE);
        this.timeline = stage.timeline(welcome.getRound(), welcome.getAvatar());
        this.input = setup.rules().spec().idle();
    }

    void correct(long round, ByteString avatar, long nowUs) {
        timeline.correct(round, setup.rules().avatars().decode(avatar.toByteArray()), stage.schedule);
        show(nowUs);
    }

    /**
     * Sends the rounds that are due.
     *
     * @param toPeers gets each update before the referee does
     * @return when the next one is due
     */
    long tick(Consumer<Run> toPeers, long nowUs) {
        if (!stage.pacer.isInStep()) {
            return Long.MAX_VALUE;
        }
        long due = stage.pacer.dueRound(nowUs - setup.conduct().delayUs(chain.lastRound() + 1), stage.schedule);
        long round = chain.lastRound() < 0 ? due : Math.max(chain.lastRound() + 1, due - CATCH_UP_ROUNDS + 1);
        for (; sendUs(round) <= nowUs; round++) {
            stage.pacer.sent(round == due ? nowUs - sendUs(round) : 0, stage.schedule.lengthUs(round));
            send(round, toPeers, nowUs);
        }
        return sendUs(round);
    }

    private long sendUs(long round) {
        return stage.pacer.sendUs(round, stage.schedule) + setup.conduct().delayUs(round);
    }

    /** The game's wish, or the dead-reckoned input. */
    Handle.Wish<I> takeInput() {
        Handle.Wish<I> wish = setup.handle().takeWish();
        roundsWithoutInput = wish == null ? Math.min(roundsWithoutInput, Integer.MAX_VALUE - 1) + 1 : 0;
        input = wish == null ? setup.rules().calls().deadReckon(input, roundsWithoutInput) : wish.input();
        return wish == null ? new Handle.Wish<>(input, NO_SECRET) : wish;
    }

    void predict(Slip move, long nowUs) {
        if (timeline instanceof StateList<A, I> states && states.add(move, stage.schedule)) {
            show(nowUs);
        }
    }

    /** In a world with turns the update is empty, and only keeps the links and the seat alive. */
    private byte[] play(long round, long nowUs) {
        if (!(timeline instanceof RoundList<A, I> rounds)) {
            return new byte[0];
        }
        SessionListener listener = setup.options().listener();
        listener.beforeRound();
        byte[] secret = takeInput().secret();
        if (secret.length > 0) {
            secretInputs.put(round, secret);
        }
        rounds.add(round, input, stage.schedule);
        show(nowUs);
        listener.updateSent(stage.self, round);
        return setup.conduct().input(round, setup.rules().inputs().encode(input));
    }

    private void send(long round, Consumer<Run> toPeers, long nowUs) {
        Run run = chain.sign(round, play(round, nowUs));
        toPeers.accept(run);
        if (stage.referee != null) {
            List<byte[]> secrets = run.updates().stream()
                    .map(update -> Objects.requireNonNullElse(secretInputs.get(update.round()), NO_SECRET))
                    .toList();
            stage.referee.send(
                    run, secrets.stream().anyMatch(secret -> secret.length > 0) ? secrets : List.of(), nowUs);
        }
    }

    private void show(long nowUs) {
        setup.handle()
                .scene
                .showSelf(
                        stage.self,
                        stage.ticket.getName(),
                        timeline.avatar(),
                        stage.schedule.lengthUs(timeline.newestRound()),
                        nowUs);
    }
}
