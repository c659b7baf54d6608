package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.game.GameSpec;
import dev.ems.game.Step;
import dev.ems.game.World;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Removal;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.Update;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.referee.engine.RefereeOutput;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cheat.DatagramInterceptor;
import dev.ems.sim.internal.cheat.Inconsistency;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

/** Each checker fires when a part is broken on purpose, and none fires otherwise. */
class InvariantsTest {
    private final SimCluster<ScriptedGame.Walker, ScriptedGame.Pace> cluster =
            ScriptedCluster.cluster(1, settings -> {}, new DelayModel.Uniform(20_000, 20_000, 20_000));
    private CheatHooks annsHooks = CheatHooks.HONEST;

    /** Ann walks beside Bob, pays, and leaves; Cat stands just out of sight. */
    private void play() {
        ScriptedCluster sim = new ScriptedCluster(cluster);
        sim.invariants.setCalm(true);
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", cluster.mirrors().size(), annsHooks);
        sim.join("bob", 1);
        sim.join("cat", 1).command(new ScriptedGame.Jump(180));
        ann.speed = 1;
        sim.run(8);
        ann.command(new ScriptedGame.Pay(1));
        sim.run(1);
        ann.session().close();
        sim.run(15);
        sim.invariants.finish();
    }

    private void assertBreaks(String invariant, String words) {
        assertThatThrownBy(this::play)
                .isInstanceOf(AssertionError.class)
                .hasMessageStartingWith(invariant + " is broken")
                .hasMessageContaining(words);
    }

    /** Changes the last argument of one of the first mirror's outputs, or with null swallows the call. */
    private <T> void tamper(String method, Class<T> type, UnaryOperator<T> change) {
        cluster.mirror("mirror-1").tamper(real -> {
            InvocationHandler handler = (proxy, called, arguments) -> {
                int last = arguments == null ? 0 : arguments.length - 1;
                if (called.getName().equals(method)
                        && (arguments[last] = change.apply(type.cast(arguments[last]))) == null) {
                    return null;
                }
                return called.invoke(real, arguments);
            };
            return (RefereeOutput)
                    Proxy.newProxyInstance(getClass().getClassLoader(), new Class<?>[] {RefereeOutput.class}, handler);
        });
    }

    @Test
    void anUnbrokenClusterPasses() {
        cluster.addMirror(0);
        assertThatCode(this::play).doesNotThrowAnyException();
    }

    @Test
    void agreementFiresAtAMirrorThatPaysDouble() {
        cluster.addMirror(0).withGame(new ScriptedGame() {
            @Override
            public void resolve(World<Walker, Pace> world) {
                super.resolve(world);
                super.resolve(world);
            }
        });
        assertBreaks("Agreement", "ann's avatar.coins is");
    }

    @Test
    void authorityFiresAtARefereeThatMovesByOtherRules() {
        cluster.mirror("mirror-1").withGame(new ScriptedGame() {
            @Override
            public Walker move(Walker walker, Pace pace, Step step) {
                return super.move(walker, new Pace(2 * pace.speed()), step);
            }
        });
        assertBreaks("Authority", "not what its input gives");
    }

    @Test
    void authorityFiresAtAMoveThatWasNotSignedInTime() {
        annsHooks = new CheatHooks() {
            private SessionSecrets secrets;

            @Override
            public void begin(SessionSecrets session) {
                secrets = session;
            }

            @Override
            public PlayerToReferee toReferee(PlayerToReferee honest) {
                return honest.run() == null
                        ? honest
                        : honest.withRun(new SignedUpdates(
                                UpdateHash.NONE,
                                List.of(new Update(
                                        honest.run().newest().round(),
                                        secrets.rules().inputs().encode(new ScriptedGame.Pace(5)))),
                                new byte[64]));
            }
        };
        cluster.mirror("mirror-1").withSignatures(new Signatures() {
            @Override
            public Signer signer(byte[] seed) {
                return Ed25519.SCHEME.signer(seed);
            }

            @Override
            public Verifier verifier(byte[] publicKey) {
                return (message, signature) -> true;
            }
        });
        assertBreaks("Authority", "had not signed");
    }

    @Test
    void convergenceFiresAtARefereeThatIntroducesNobody() {
        cluster.mirror("mirror-1").withGame(seeingAsFarAs(0.001));
        assertBreaks("Convergence", "long been");
    }

    @Test
    void convergenceFiresAtAClientThatPredictsWithAnotherInputThanItSigns() {
        annsHooks = new CheatHooks() {
            @Override
            public byte[] input(long round, byte[] honest) {
                return cluster.rules().inputs().encode(new ScriptedGame.Pace(2));
            }
        };
        assertBreaks("Convergence", "and the referees have");
    }

    @Test
    void silenceFiresAtARelayThatNeverStops() {
        annsHooks = new CheatHooks() {
            @Override
            public Request request(Request honest) {
                return honest.hasRelay() ? Request.getDefaultInstance() : honest;
            }
        };
        assertBreaks("Silence", "direct link");
    }

    @Test
    void secrecyFiresAtARefereeThatSeesTooFar() {
        cluster.mirror("mirror-1").withGame(seeingAsFarAs(200));
        assertBreaks("Secrecy", "out of sight");
    }

    private static ScriptedGame seeingAsFarAs(double radius) {
        return new ScriptedGame() {
            @Override
            public GameSpec<Walker, Pace> spec() {
                return super.spec().withInterestRadius(radius);
            }
        };
    }

    @Test
    void justiceFiresAtAnSdkThatSignsARoundTwice() {
        Cheat fault = new Inconsistency(Inconsistency.Target.ONE_PEER_ONCE);
        annsHooks = (CheatHooks) Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {CheatHooks.class},
                (proxy, method, arguments) -> method.invoke(fault, arguments));
        assertBreaks("Justice", "ann is honest");
    }

    @SuppressWarnings("unchecked")
    private void tamperWithCheckpoints(UnaryOperator<Snapshot.Builder> change) {
        tamper(
                "writeCheckpoint",
                Supplier.class,
                real -> () -> change.apply(((Supplier<Snapshot>) real).get().toBuilder())
                        .build());
    }

    @Test
    void durabilityFiresAtASaveThatIsLost() {
        tamperWithCheckpoints(Snapshot.Builder::clearDeparted);
        assertBreaks("Durability", "has not been saved");
    }

    @Test
    void durabilityFiresAtASaveThatIsChanged() {
        tamperWithCheckpoints(checkpoint -> {
            checkpoint
                    .getDepartedBuilderList()
                    .forEach(gone -> gone.getAvatarBuilder().setSecret(ByteString.copyFromUtf8("another")));
            return checkpoint;
        });
        assertBreaks("Durability", "did not leave with");
    }

    @Test
    void durabilityFiresAtACommandThatIsChanged() {
        annsHooks = new CheatHooks() {
            @Override
            public Request request(Request honest) {
                return honest.hasCommand()
                        ? Request.newBuilder()
                                .setCommand(honest.getCommand().toBuilder().clearValue())
                                .build()
                        : honest;
            }
        };
        assertBreaks("Durability", "were due");
    }

    @Test
    void isolationFiresAtARefereeThatSendsAnHonestPlayerAway() {
        cluster.scheduler()
                .after(
                        6 * ScriptedCluster.SECOND,
                        () -> cluster.mirror("mirror-1")
                                .onDirective(Directive.newBuilder()
                                        .setRemoval(Removal.newBuilder()
                                                .setAccount(2)
                                                .setSeat(1)
                                                .setReason(RefusedException.refusal(
                                                        Cause.TOO_SLOW, "others talk too much")))
                                        .build()));
        assertBreaks("Isolation", "bob is honest");
    }

    @Test
    void boundsFireAtAnOversizedDatagram() {
        tamper("datagram", byte[].class, datagram -> Arrays.copyOf(datagram, 1201));
        assertBreaks("Bounds", "1201 bytes");
    }

    @Test
    void boundsFireAtATableThatOnlyGrows() {
        ScriptedCluster sim = new ScriptedCluster(cluster);

        sim.join("ann", 1, new CheatHooks() {
            @Override
            public ClientOutput wrap(ClientOutput output) {
                return new DatagramInterceptor(output, new Hoard(output, new ArrayList<>()));
            }
        });
        assertThatThrownBy(() -> sim.run(60))
                .hasMessageStartingWith("Bounds is broken")
                .hasMessageContaining("Hoard.datagrams holds");
    }

    private record Hoard(ClientOutput real, List<byte[]> datagrams) implements BiConsumer<Endpoint, byte[]> {
        @Override
        public void accept(Endpoint to, byte[] datagram) {
            datagrams.add(datagram);
            real.datagram(to, datagram);
        }
    }
}
