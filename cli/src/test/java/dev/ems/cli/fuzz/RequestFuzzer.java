package dev.ems.cli.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.proto.Command;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.PlayerTurnMessage;
import dev.ems.protocol.internal.proto.ProofReply;
import dev.ems.protocol.internal.proto.Refresh;
import dev.ems.protocol.internal.proto.RelayChange;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Reveal;
import dev.ems.protocol.internal.proto.Reversion;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.update.Update;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.run.ExchangeRotation;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/** A running referee and peer, given a request, an input and a secret input by a player who is in the world. */
final class RequestFuzzer {
    /** A cluster takes longer to start than hundreds of inputs, so it is kept for that many. */
    private static final int INPUTS_PER_CLUSTER = 500;

    private static ScriptedCluster sim;
    private static ScriptedCluster.ScriptedPlayer honest;
    private static ScriptedCluster.ScriptedPlayer sender;
    private static byte[] current;
    private static int inputs;

    private RequestFuzzer() {}

    static List<byte[]> seeds() {
        TurnMessage move = TurnMessage.newBuilder()
                .setTurn(2)
                .setReveal(Reveal.newBuilder().setActions(1).addMissed(1))
                .build();
        PlayerTurnMessage turnMessage = PlayerTurnMessage.newBuilder()
                .setPlayer(1)
                .setTurnMessage(TurnMessages.sign(move, DatagramFuzzer.AUTHOR, DatagramFuzzer.SIGNER))
                .build();
        return Stream.of(
                        Request.newBuilder().setTurnMessage(turnMessage),
                        Request.newBuilder().setExhibit(turnMessage),
                        Request.newBuilder()
                                .setCommand(
                                        Command.newBuilder().setNumber(1).setValue(ByteString.copyFrom(new byte[] {1, 2
                                        }))),
                        Request.newBuilder()
                                .setRelay(RelayChange.newBuilder()
                                        .setPlayer(1)
                                        .setRelayed(true)
                                        .setFromRound(40)
                                        .setReason(Reversion.LOSS)),
                        Request.newBuilder()
                                .setRefresh(Refresh.newBuilder().setPlayer(1).setRound(40)),
                        Request.newBuilder()
                                .setWitnessReport(
                                        ByteString.copyFrom(ReportFuzzer.seeds().get(0))),
                        Request.newBuilder()
                                .setProof(ProofReply.newBuilder()
                                        .setId(1L << 32 | 2)
                                        .setRun(DatagramFuzzer.run(9, 1).toByteString())))
                .map(request -> request.build().toByteArray())
                .toList();
    }

    static void start(Exchange exchange) {
        var cluster = new SimCluster<>(
                new ScriptedGame(),
                WorldSettingsRules.withExchange(WorldSettingsRules.defaults("yard"), exchange)
                        .build(),
                DatagramFuzzer.SCHEME,
                new DelayModel.Uniform(1000, 1000, 1000),
                0,
                0,
                1);
        cluster.addMirror(0);
        sim = new ScriptedCluster(cluster);
        honest = sim.join("ann", 1);
        sender = null;
    }

    static void read(byte[] input) {
        if (inputs++ % INPUTS_PER_CLUSTER == 0) {
            start(ExchangeRotation.exchangeOf(inputs / INPUTS_PER_CLUSTER));
        }
        offer(input);
    }

    static void offer(byte[] input) {
        current = input;
        if (sender == null || !sender.client.isPlaying()) {
            sender = sim.join("eve", 1, new Cheat() {
                @Override
                protected byte[] choose(long round, byte[] fair) {
                    return Arrays.copyOf(current, Math.min(current.length, fair.length));
                }

                @Override
                public PlayerToReferee toReferee(PlayerToReferee fair) {
                    byte[] secret = Arrays.copyOf(current, Math.min(current.length, Limits.SECRET_INPUT_BYTES));
                    return new PlayerToReferee(
                            fair.clockUs(),
                            fair.answer(),
                            fair.probe(),
                            fair.overdue(),
                            fair.run(),
                            Collections.nCopies(
                                    fair.run() == null
                                            ? 0
                                            : fair.run().updates().size(),
                                    secret),
                            fair.reliable());
                }
            });
        }
        try {
            CheatHooks.SessionSecrets eve = sender.client.secrets();
            Request.Builder request = Request.parseFrom(input).toBuilder();
            if (request.hasTurnMessage()) {
                // Signed, and for a turn that is open, or it would get no further than the first check.
                TurnMessage turnMessage = TurnMessage.parseFrom(
                        request.getTurnMessage().getTurnMessage().getBody());
                long open = sim.cluster.state().orElseThrow().markOf(eve.player());
                turnMessage = turnMessage.toBuilder()
                        .setTurn(turnMessage.getTurn() + open)
                        .build();
                sim.cluster.noteSigned(
                        eve.author(),
                        new Update(
                                turnMessage.getTurn(),
                                turnMessage.getReveal().getInput().toByteArray()));
                request.getTurnMessageBuilder()
                        .setTurnMessage(TurnMessages.sign(turnMessage, eve.author(), eve.signer()));
            }
            eve.extras().request(request);
        } catch (InvalidProtocolBufferException notARequest) {
            // It still serves as the input and the secret input.
        }
        sim.run(0.05);
        assertThat(honest.client.isPlaying()).isTrue();
    }
}
