package dev.ems.referee.engine.interest;

import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.link.RefereeToPlayer;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.round.RoundRing;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.StampedMove;
import dev.ems.referee.engine.world.WorldState;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Keeps every player's recent inputs, and picks those that a client gets through its referee (PRP). */
public final class InputRelay {
    /** After a pair reverts, the relay reaches back this far, so that the game sees no gap. */
    private static final int ROUNDS = 64;

    private static final int PIECE_BYTES = DatagramHeader.BODY_BYTES / 2;
    private static final byte[] NONE = {};

    private static final class Inputs {
        final RoundRing<byte[]> byRound = new RoundRing<>(ROUNDS);
        long newest;
        byte[] last = NONE;
    }

    private final Map<Integer, Inputs> players = new HashMap<>();
    private final Map<Long, Long> lastTaken = new HashMap<>();
    private final int repeats;

    public InputRelay(int repeats) {
        this.repeats = repeats;
    }

    /** Takes a batch's inputs, if it is the member's next one or its round is being run. Returns whether it did. */
    public boolean offer(Batch batch, WorldState<?, ?> state) {
        long last = Math.max(lastTaken.getOrDefault(batch.getMember(), 0L), state.round());
        if (batch.getRound() != last + 1) {
            return false;
        }
        lastTaken.put(batch.getMember(), batch.getRound());
        StampedMove.forEach(batch, move -> {
            PlayerState<?, ?> player = state.player(move.player());
            if (player != null && player.home() == batch.getMember() && move.hold() != StampedMove.Hold.CONTINUED) {
                Inputs inputs = players.computeIfAbsent(move.player(), unused -> new Inputs());
                // An input mostly stays as it was, and the collector then has nothing new to keep.
                inputs.last = Arrays.equals(inputs.last, move.input()) ? inputs.last : move.input();
                inputs.byRound.put(batch.getRound(), inputs.last);
                inputs.newest = Math.max(inputs.newest, batch.getRound());
            }
        });
        return true;
    }

    /** Forgets players who have left, and members whose batches have all been run. */
    public void ran(long round, RoundOutcome outcome) {
        outcome.endings().forEach(ending -> players.remove(ending.player()));
        lastTaken.values().removeIf(last -> last <= round);
    }

    /**
     * Adds what is new for a client, with repeats, in pieces that each fit a datagram.
     *
     * @return how many of the inputs are new
     */
    public int collect(ClientView<?, ?> view, long throughRound, Collection<RefereeToPlayer.Relay> pieces) {
        if (view.visible.isEmpty()) {
            return 0;
        }
        int fresh = 0;
        for (VisibleNeighbour<?, ?> neighbour : view.visible.values()) {
            Inputs inputs = neighbour.relayed ? players.get(neighbour.target.id()) : null;
            long newest = inputs == null ? 0 : Math.min(inputs.newest, throughRound);
            if (inputs == null || newest < neighbour.nextRelayRound) {
                continue;
            }
            long first = Math.max(
                    Math.max(neighbour.firstRelayRound, neighbour.nextRelayRound - repeats), newest - ROUNDS + 1);
            List<byte[]> piece = new ArrayList<>();
            int bytes = 0;
            for (long round = first; round <= newest; round++) {
                byte[] input = Objects.requireNonNullElse(inputs.byRound.get(round), NONE);
                piece.add(input);
                bytes += input.length + 2;
                fresh += round >= neighbour.nextRelayRound && input.length > 0 ? 1 : 0;
                if (bytes > PIECE_BYTES || round == newest) {
                    pieces.add(new RefereeToPlayer.Relay(neighbour.target.id(), round - piece.size() + 1, piece));
                    piece = new ArrayList<>(0);
                    bytes = 0;
                }
            }
            neighbour.nextRelayRound = newest + 1;
        }
        return fresh;
    }
}
