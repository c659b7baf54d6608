package dev.ems.sim.internal.check;

import dev.ems.client.internal.engine.ClientEngine;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.sim.internal.cluster.SimClient;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** After some calm, each honest client knows whom it should, and has their avatars as the referees will. */
final class ConvergenceCheck extends InvariantCheck {
    private record Claim(String client, long session, ClientEngine.PredictedAvatar<?> belief) {}

    /** A client runs ahead of its referee, so what it believes is judged once that round is confirmed. */
    private final List<Claim> claims = new ArrayList<>();

    /** By player, the last round that a leading state may have had wrong. The round history holds only the bucket's. */
    private final Map<Integer, Long> foretold = new HashMap<>();

    /** By session and cheater, the first round of an unbroken run of wrong beliefs. */
    private final Map<List<Long>, Long> deceivedSince = new HashMap<>();

    ConvergenceCheck(RoundHistory rounds) {
        super(rounds);
    }

    @Override
    public void heard(SimClient<?, ?> client, Notice notice) {
        if (notice.hasCorrection() && cluster.world().getSettings().getTrailingStates() > 0) {
            foretold.merge(
                    notice.getCorrection().getPlayer(), notice.getCorrection().getRound(), Math::max);
        }
    }

    @Override
    void sample() {
        if (!rounds.isSettled()) {
            claims.clear();
            return;
        }
        cluster.clients().stream()
                .filter(client -> client.isHonest() && client.isPlaying())
                .forEach(this::sample);
    }

    private void sample(SimClient<?, ?> client) {
        long session = client.sessionId();
        long newest = rounds.newest(session);
        long since = rounds.patienceBefore(session, newest);
        int self = client.playerId();
        if (rounds.versions(session, since).isEmpty()
                || rounds.ever(session, since, newest, state -> state.player(self) == null)) {
            return;
        }
        Set<Integer> known = new HashSet<>();
        for (ClientEngine.PredictedAvatar<?> belief : client.engine().beliefs()) {
            known.add(belief.player());
            if (!rounds.ever(session, since, newest, state -> seenAt(state, self, belief.player()) <= sight())) {
                fail(client.name() + " still shows player " + belief.player() + ", who has long been out of sight");
            } else if (hasTurns() ? isStale(session, since, belief) : belief.round() < since) {
                fail(client.name() + " has player " + belief.player() + " as of round " + belief.round()
                        + ", and the world is at " + newest);
            }
            claims.add(new Claim(client.name(), session, belief));
        }
        double radius = cluster.rules().spec().interestRadius();
        for (PlayerState<?, ?> other :
                rounds.versions(session, newest).get(0).state().players()) {
            if (!known.contains(other.id())
                    && !rounds.ever(session, since, newest, state -> seenAt(state, self, other.id()) > radius)) {
                fail(client.name() + " does not show " + other.identity().getName() + ", who has long been near");
            }
        }
    }

    /** Whether it is from before a turn that ran long ago, and is no avatar that the player has had since. */
    private boolean isStale(long session, long since, ClientEngine.PredictedAvatar<?> belief) {
        return !rounds.ever(
                session,
                since,
                Long.MAX_VALUE,
                state -> state.markOf(belief.player()) <= belief.round()
                        || Stream.ofNullable(state.player(belief.player()))
                                .anyMatch(player -> player.avatar().equals(belief.avatar())));
    }

    @Override
    void confirmed(RoundVersion version) {
        claims.removeIf(claim -> {
            long mark = version.state().markOf(claim.belief.player());
            boolean due = claim.belief.round() <= mark || version.state().player(claim.belief.player()) == null;
            if (due && rounds.isSettled() && (!hasTurns() || claim.belief.round() == mark)) {
                judge(claim, hasTurns() ? version.round() : claim.belief.round());
            }
            return due;
        });
    }

    private void judge(Claim claim, long round) {
        int id = claim.belief.player();
        long since = rounds.patienceBefore(claim.session, round);
        boolean inConflict = foretold.getOrDefault(id, 0L) > since
                || rounds.ever(claim.session, since, round + 1, state -> {
                    PlayerState<?, ?> player = state.player(id);
                    return player != null && player.conflictRound() == state.round();
                });
        for (RoundVersion version : rounds.versions(claim.session, round)) {
            PlayerState<?, ?> truth = version.state().player(id);
            List<Long> pair = List.of(claim.session, (long) id);
            if (inConflict || truth == null || truth.avatar().equals(claim.belief.avatar())) {
                deceivedSince.remove(pair);
            } else if (isHonest(truth) || deceivedSince.computeIfAbsent(pair, unused -> round) < since) {
                fail(claim.client + " has " + claim.belief.avatar() + " after round " + round
                        + ", and the referees have " + truth.avatar());
            }
        }
    }

    /** A cheater can deceive its peers about itself, though not for long. */
    private boolean isHonest(PlayerState<?, ?> player) {
        return cluster.clients().stream()
                .noneMatch(client -> client.account() == player.identity().getAccount() && !client.isHonest());
    }
}
