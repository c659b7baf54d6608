package dev.ems.referee.engine.connection;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.referee.engine.exchange.TurnMessageArchive;
import dev.ems.referee.engine.exchange.TurnMessageHandler;
import dev.ems.referee.engine.lag.LagHistory;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.witness.MasterReporter;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.WorldState;
import java.util.random.RandomGenerator;

/** Opens the connection of a client that a bucket has let in, and welcomes it. */
public final class ConnectionFactory<A extends Record, I extends Record> {
    private static final int LINK_SECRET_BYTES = 32;

    private final GameRules<A, I> rules;
    private final Signatures signatures;
    private final RandomGenerator entropy;
    private final PlayerOutput output;
    private final RefereeMetrics metrics;
    private final WorldState<A, I> state;
    private final MasterReporter reporter;
    private final TurnMessageArchive archive;
    private final LagHistory lag;

    public ConnectionFactory(
            GameRules<A, I> rules,
            Signatures signatures,
            RandomGenerator entropy,
            PlayerOutput output,
            RefereeMetrics metrics,
            WorldState<A, I> state,
            MasterReporter reporter,
            TurnMessageArchive archive,
            LagHistory lag) {
        this.lag = lag;
        this.rules = rules;
        this.signatures = signatures;
        this.entropy = entropy;
        this.output = output;
        this.metrics = metrics;
        this.state = state;
        this.reporter = reporter;
        this.archive = archive;
    }

    ClientConnection<A, I> welcome(
            JoinQueue.PendingJoin join, long admittedRound, PlayerState<A, I> player, WorldTimeSnapshot time) {
        byte[] secret = Hashes.randomBytes(entropy, LINK_SECRET_BYTES);
        boolean hasTurns = state.terms().isPresent();
        ClientLink link = new ClientLink(
                output, entropy, metrics, join.connection(), secret, hasTurns || rules.has(Ability.IDLE_SILENCE));
        if (rules.has(Ability.SMOOTHING)) {
            link.repeatNotices();
        }
        ClientConnection<A, I> client = new ClientConnection<>(
                rules, metrics, signatures, join, player, link, state.settings(), reporter, lag, time.nowUs());
        if (hasTurns) {
            client.turnMessages = new TurnMessageHandler(
                    signatures, metrics, state, archive, reporter, player, client.view, time.nowUs());
        }
        Welcome.Builder welcome = Welcome.newBuilder()
                .setPlayer(player.id())
                .setConnection(client.id)
                .setLinkSecret(ByteString.copyFrom(secret))
                .setSettings(state.settings())
                .addAllSchedule(state.schedule().stretches())
                .setWorldTimeUs(time.worldUs())
                .setRound(state.markOf(player.id()))
                .setAvatar(ByteString.copyFrom(rules.avatars().encode(player.avatar())))
                .setLastEvent(join.lastEventBefore())
                .setStoresCommands(true)
                .setAdmittedAtUs(state.schedule().closesAtUs(admittedRound));
        output.control(client.id, ControlDown.newBuilder().setWelcome(welcome).build());
        return client;
    }
}
