package dev.ems.sim.internal.check;

import dev.ems.game.Position;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.link.RefereeToPlayer;
import dev.ems.protocol.internal.proto.Correction;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.sim.internal.cluster.SimClient;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;

/** Whatever a client can decrypt, honest or not, was its own or within its line of sight. */
final class SecrecyCheck extends InvariantCheck {
    /** An early relay or a leading state goes by the last round that the bucket has run. */
    private static final int AHEAD_ROUNDS = 64;

    /** The clients whose last datagram is older than the round history, as one is that has been frozen. */
    private final Set<SimClient<?, ?>> outdated = new HashSet<>();

    private final double sight;

    SecrecyCheck(RoundHistory rounds) {
        super(rounds);
        sight = sight();
    }

    @Override
    public void heard(SimClient<?, ?> client, RefereeToPlayer message) {
        if (rounds.versions(client.sessionId(), message.confirmedRound()).isEmpty()) {
            outdated.add(client);
            return;
        }
        outdated.remove(client);
        for (RefereeToPlayer.Relay relay : message.relays()) {
            requireSeen(client, relay.player(), message.confirmedRound(), "was relayed");
        }
    }

    @Override
    public void heardPeer(SimClient<?, ?> client, int peer) {
        if (rounds.isSettled()) {
            requireSeen(
                    client,
                    peer,
                    rounds.patienceBefore(client.sessionId(), rounds.newest(client.sessionId())),
                    "heard directly from");
        }
    }

    private void requireSeen(SimClient<?, ?> client, int other, long since, String how) {
        if (!rounds.ever(
                client.sessionId(), since, Long.MAX_VALUE, state -> seenAt(state, client.playerId(), other) <= sight)) {
            fail(client.name() + " " + how + " player " + other + ", who is out of sight");
        }
    }

    @Override
    public void heard(SimClient<?, ?> client, Notice notice) {
        if (outdated.contains(client)) {
            return;
        }
        switch (notice.getBodyCase()) {
            case PLAYED -> requireSeen(client, notice.getPlayed().getPlayer(), 0, "was relayed");
            case ENTERED -> judge(client, notice.getEntered().getState());
            case CORRECTION -> judge(client, notice.getCorrection());
            case ENTITY ->
                requireInSight(
                        client,
                        new Position(
                                notice.getEntity().getX(), notice.getEntity().getY()),
                        0,
                        Long.MAX_VALUE,
                        "entity " + notice.getEntity().getId());
            case SECRET -> {
                Record secret =
                        cluster.rules().records().decode(notice.getSecret().toByteArray());
                if (!rounds.ever(
                        client.sessionId(),
                        0,
                        Long.MAX_VALUE,
                        state -> Optional.ofNullable(state.player(client.playerId()))
                                .filter(self -> secret.equals(self.secret()))
                                .isPresent())) {
                    fail(client.name() + " got " + secret + ", which is not its own secret");
                }
            }
            default -> {}
        }
    }

    private void judge(SimClient<?, ?> client, Correction avatar) {
        int ahead = cluster.world().getSettings().getTrailingStates() == 0 ? 0 : AHEAD_ROUNDS;
        if (avatar.getPlayer() != client.playerId()) {
            if (cluster.rules().has(Ability.VISIBILITY)) {
                requireSeen(client, avatar.getPlayer(), avatar.getRound() - ahead, "was shown");
            }
            requireInSight(
                    client,
                    positionIn(cluster.rules(), avatar),
                    hasTurns() ? 0 : avatar.getRound() - ahead,
                    hasTurns() ? Long.MAX_VALUE : avatar.getRound(),
                    "player " + avatar.getPlayer());
        }
    }

    private static <A extends Record> Position positionIn(GameRules<A, ?> rules, Correction avatar) {
        return rules.game().position(rules.avatars().decode(avatar.getAvatar().toByteArray()));
    }

    private void requireInSight(SimClient<?, ?> client, Position position, long from, long to, String what) {
        if (!rounds.ever(
                client.sessionId(),
                from,
                to,
                state -> RoundHistory.distance(state, client.playerId(), position) <= sight)) {
            fail(client.name() + " was shown " + what + " at " + position + ", which is out of sight");
        }
    }
}
