package dev.ems.cli.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.link.Mpr;
import dev.ems.protocol.internal.proto.Command;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.PlayerSlip;
import dev.ems.protocol.internal.proto.ProofReply;
import dev.ems.protocol.internal.proto.Refresh;
import dev.ems.protocol.internal.proto.RelayChange;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Reveal;
import dev.ems.protocol.internal.proto.Reversion;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.update.Update;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.Geography;
import dev.ems.sim.internal.run.Seeds;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.Yard;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/** A running referee and peer, given a request, an input and a secret input by a player who is in the world. */
final class Requests {
    /** A cluster takes longer to start than hundreds of inputs, so it is kept for that many. */
    private static final int INPUTS_PER_CLUSTER = 500;

    private static Rig rig;
    private static Rig.Guest honest;
    private static Rig.Guest sender;
    private static byte[] current;
    private static int inputs;

    private Requests() {}

    static List<byte[]> seeds() {
        Slip move = Slip.newBuilder()
                .setTurn(2)
                .setReveal(Reveal.newBuilder().setActions(1).addMissed(1))
                .build();
        PlayerSlip slip = PlayerSlip.newBuilder()
                .setPlayer(1)
                .setSlip(Slips.sign(move, Datagrams.AUTHOR, Datagrams.SIGNER))
                .build();
        return Stream.of(
                        Request.newBuilder().setSlip(slip),
                        Request.newBuilder().setExhibit(slip),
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
                                        ByteString.copyFrom(Reports.seeds().get(0))),
                        Request.newBuilder()
                                .setProof(ProofReply.newBuilder()
                                        .setId(1L << 32 | 2)
                                        .setRun(Datagrams.run(9, 1).toByteString())))
                .map(request -> request.build().toByteArray())
                .toList();
    }

    static void start(Exchange exchange) {
        var cluster = new SimCluster<>(
                new Yard(),
                Settings.withExchange(Settings.defaults("yard"), exchange).build(),
                Datagrams.SCHEME,
                new Geography.Uniform(1000, 1000, 1000),
                0,
                0,
                1);
        cluster.addMirror(0);
        rig = new Rig(cluster);
        honest = rig.join("ann", 1);
        sender = null;
    }

    static void read(byte[] input) {
        if (inputs++ % INPUTS_PER_CLUSTER == 0) {
            start(Seeds.exchangeOf(inputs / INPUTS_PER_CLUSTER));
        }
        offer(input);
    }

    static void offer(byte[] input) {
        current = input;
        if (sender == null || !sender.client.isPlaying()) {
            sender = rig.join("eve", 1, new Cheat() {
                @Override
                protected byte[] choose(long round, byte[] fair) {
                    return Arrays.copyOf(current, Math.min(current.length, fair.length));
                }

                @Override
                public Mpr toReferee(Mpr fair) {
                    byte[] secret = Arrays.copyOf(current, Math.min(current.length, Limits.SECRET_INPUT_BYTES));
                    return new Mpr(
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
                            fair.parcel());
                }
            });
        }
        try {
            Conduct.Insider eve = sender.client.insider();
            Request.Builder request = Request.parseFrom(input).toBuilder();
            if (request.hasSlip()) {
                // Signed, and for a turn that is open, or it would get no further than the first check.
                Slip slip = Slip.parseFrom(request.getSlip().getSlip().getBody());
                long open = rig.cluster.state().orElseThrow().markOf(eve.player());
                slip = slip.toBuilder().setTurn(slip.getTurn() + open).build();
                rig.cluster.noteSigned(
                        eve.author(),
                        new Update(slip.getTurn(), slip.getReveal().getInput().toByteArray()));
                request.getSlipBuilder().setSlip(Slips.sign(slip, eve.author(), eve.signer()));
            }
            eve.extras().request(request);
        } catch (InvalidProtocolBufferException notARequest) {
            // It still serves as the input and the secret input.
        }
        rig.run(0.05);
        assertThat(honest.client.isPlaying()).isTrue();
    }
}
