package dev.ems.sim.internal.check;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.link.RefereeToPlayer;
import dev.ems.protocol.internal.proto.Correction;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.sim.internal.cluster.SimClient;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** A referee relays nobody who is direct, sends an avatar only for a conflict or on request, and otherwise says little. */
final class SilenceCheck extends InvariantCheck {
    /** Heartbeats, and acknowledgements of the witness reports of a crowd. */
    private static final int IDLE_DATAGRAMS_PER_SECOND = 5;

    private static final long COUNT_US = 5_000_000;

    private static final class Listener {
        final Map<Integer, Long> directSinceUs = new HashMap<>();
        final Map<Integer, Integer> askedFor = new HashMap<>();
        int idleDatagrams;
    }

    private final Map<SimClient<?, ?>, Listener> listeners = new HashMap<>();
    private long countedSinceUs;

    SilenceCheck(RoundHistory rounds) {
        super(rounds);
    }

    private Listener of(SimClient<?, ?> client) {
        return listeners.computeIfAbsent(client, unused -> new Listener());
    }

    @Override
    public void requested(SimClient<?, ?> client, Request request) {
        if (request.hasRefresh()) {
            of(client).askedFor.merge(request.getRefresh().getPlayer(), 1, Integer::sum);
        } else if (request.hasExhibit()) {
            of(client).askedFor.merge(request.getExhibit().getPlayer(), 1, Integer::sum);
        } else if (request.hasRelay()) {
            of(client)
                    .directSinceUs
                    .compute(
                            request.getRelay().getPlayer(),
                            (peer, since) -> request.getRelay().getRelayed()
                                    ? null
                                    : cluster.scheduler().nowUs());
        }
    }

    @Override
    public void heard(SimClient<?, ?> client, RefereeToPlayer message) {
        if (!client.isHonest() || !rounds.isSettled()) {
            return;
        }
        Listener listener = of(client);
        message.relays().forEach(relay -> requireRelayed(client, relay.player()));
        if (message.relays().isEmpty()
                && message.reliable().segments().isEmpty()
                && ++listener.idleDatagrams > IDLE_DATAGRAMS_PER_SECOND * COUNT_US / 1_000_000) {
            fail(client.name() + " gets over " + IDLE_DATAGRAMS_PER_SECOND + " datagrams a second that hold nothing");
        }
    }

    @Override
    public void heard(SimClient<?, ?> client, Notice notice) {
        Listener listener = of(client);
        switch (notice.getBodyCase()) {
            case ENTERED ->
                listener.directSinceUs.remove(notice.getEntered().getState().getPlayer());
            case PLAYED -> requireRelayed(client, notice.getPlayed().getPlayer());
            case EXITED -> listener.directSinceUs.remove(notice.getExited());
            case PROOF_REQUEST ->
                listener.askedFor.merge(notice.getProofRequest().getAccused(), 1, Integer::sum);
            case CORRECTION -> {
                if (client.isHonest()) {
                    judge(client, notice.getCorrection());
                }
            }
            default -> {}
        }
    }

    private void requireRelayed(SimClient<?, ?> client, int player) {
        if (client.isHonest()
                && rounds.isSettled()
                && of(client).directSinceUs.getOrDefault(player, Long.MAX_VALUE)
                        < cluster.scheduler().nowUs() - rounds.patienceUs) {
            fail(client.name() + " is relayed player " + player + ", to whom it has a direct link");
        }
    }

    /** The rounds that a correction may be about. */
    private List<RoundVersion> versionsOf(long session, Correction correction) {
        if (!hasTurns()) {
            return rounds.versions(session, correction.getRound());
        }
        long newest = rounds.newest(session);
        return LongStream.rangeClosed(newest - Limits.HISTORY_ROUNDS, newest)
                .boxed()
                .flatMap(round -> rounds.versions(session, round).stream())
                .filter(version -> version.state().markOf(correction.getPlayer()) == correction.getRound())
                .toList();
    }

    private void judge(SimClient<?, ?> client, Correction correction) {
        List<RoundVersion> versions = versionsOf(client.sessionId(), correction);
        // A leading state's conflicts are not in the round history.
        boolean conflict = cluster.world().getSettings().getTrailingStates() > 0
                || versions.stream()
                        .anyMatch(version -> Stream.ofNullable(version.state().player(correction.getPlayer()))
                                .anyMatch(player -> player.conflictRound() == version.round()));
        if (!conflict
                && versions.size() == 1
                && of(client).askedFor.merge(correction.getPlayer(), -1, Integer::sum) < 0) {
            fail(client.name() + " got player " + correction.getPlayer() + " after round " + correction.getRound()
                    + ", unasked and with no conflict");
        }
    }

    @Override
    void sample() {
        if (cluster.scheduler().nowUs() - countedSinceUs >= COUNT_US) {
            countedSinceUs = cluster.scheduler().nowUs();
            listeners.values().forEach(listener -> listener.idleDatagrams = 0);
        }
    }
}
