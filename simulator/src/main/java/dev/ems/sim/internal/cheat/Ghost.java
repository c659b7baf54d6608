package dev.ems.sim.internal.cheat;

import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import org.jspecify.annotations.Nullable;

/** Shows its referee some rounds and its peers others, so that no two receivers can compare a round. */
public final class Ghost extends Cheat {
    /** What an update names as the one before it. */
    enum Chaining {
        /** The one before it in its own story. */
        TWO_CHAINS,
        /** Nothing, as if it were the session's first. */
        FRESH,
        /** A hash that belongs to no update. */
        UNLINKED,
        /** The truth. There is one story, of which the referee gets only a part. */
        ONE_CHAIN
    }

    /** How the rounds are divided. */
    public enum Form {
        ODD_AND_EVEN(2, 1, 36, Chaining.TWO_CHAINS),
        ODD_AND_EVEN_WITHOUT_A_LEAD(2, 1, 0, Chaining.TWO_CHAINS),
        ONE_ROUND_IN_THREE(3, 1, 12, Chaining.TWO_CHAINS),
        BLOCKS_OF_FIVE(10, 5, 20, Chaining.TWO_CHAINS),
        A_FRESH_CHAIN_FOR_EACH_UPDATE(2, 1, 36, Chaining.FRESH),
        UNLINKED_UPDATES(2, 1, 6, Chaining.UNLINKED),
        ONE_STORY_MOSTLY_KEPT_FROM_THE_REFEREE(8, 1, 0, Chaining.ONE_CHAIN);

        private final int cycleRounds;
        private final int refereeRounds;
        private final int leadRounds;
        private final Chaining chaining;

        Form(int cycleRounds, int refereeRounds, int leadRounds, Chaining chaining) {
            this.cycleRounds = cycleRounds;
            this.refereeRounds = refereeRounds;
            this.leadRounds = leadRounds;
            this.chaining = chaining;
        }

        /** Whether it signs two stories. */
        public boolean isProvable() {
            return chaining != Chaining.ONE_CHAIN;
        }
    }

    /** The updates that one side gets. */
    private final class Story {
        private final UpdateHash start;
        private @Nullable UpdateChain chain;
        private @Nullable SignedUpdates newest;

        Story(UpdateHash start) {
            this.start = start;
        }

        SignedUpdates sign(long round, byte[] input) {
            if (newest != null && newest.newest().round() >= round) {
                return newest;
            }
            if (chain == null || form.chaining != Chaining.TWO_CHAINS) {
                UpdateHash previous = switch (form.chaining) {
                    case FRESH -> UpdateHash.NONE;
                    case UNLINKED -> new UpdateHash(round, 1);
                    case TWO_CHAINS, ONE_CHAIN -> start;
                };
                chain = new UpdateChain(secrets().author(), secrets().signer(), 2, previous);
            }
            newest = chain.sign(round, input);
            return newest;
        }
    }

    private final Form form;
    private final Story forReferee = new Story(UpdateHash.NONE);
    /** It starts in mid-chain, as any story does for a peer who has just come near. */
    private final Story forPeers = new Story(new UpdateHash(1, 1));

    public Ghost(Form form) {
        this.form = form;
    }

    @Override
    public PlayerToReferee toReferee(PlayerToReferee honest) {
        SignedUpdates run = honest.run();
        if (run == null) {
            return honest;
        }
        if (!isForReferee(run)) {
            return honest.withRun(null);
        }
        return form.isProvable()
                ? honest.withRun(
                        forReferee.sign(run.newest().round(), run.newest().input()))
                : honest;
    }

    @Override
    public PeerMessage toPeer(int peer, PeerMessage honest) {
        SignedUpdates run = honest.run();
        if (run == null) {
            return honest;
        }
        if (honest.echoUs().isPresent()) {
            cheated();
        }
        if (!form.isProvable()) {
            return honest;
        }
        return honest.withRun(
                isForReferee(run)
                        ? null
                        : forPeers.sign(
                                run.newest().round() + form.leadRounds,
                                run.newest().input()));
    }

    private boolean isForReferee(SignedUpdates run) {
        return run.newest().round() % form.cycleRounds < form.refereeRounds;
    }
}
