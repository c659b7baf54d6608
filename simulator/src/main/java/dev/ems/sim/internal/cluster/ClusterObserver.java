package dev.ems.sim.internal.cluster;

import dev.ems.master.engine.Verdict;
import dev.ems.protocol.internal.link.RefereeToPlayer;
import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.Update;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.net.SimHost;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/** Sees what happens in a simulated cluster, from outside the engines. */
public interface ClusterObserver {

    /** A mirror has run a round. The state must not be kept. */
    default void ran(SimMirror<?, ?> mirror, WorldState<?, ?> state, List<Batch> bucket, RoundOutcome outcome) {}

    /** A client has signed an update for its referee. */
    default void signed(SigningSession author, Update update) {}

    /** A client's engine has a request for its referee. */
    default void requested(SimClient<?, ?> client, Request request) {}

    default void heard(SimClient<?, ?> client, RefereeToPlayer message) {}

    default void heard(SimClient<?, ?> client, Notice notice) {}

    default void heardPeer(SimClient<?, ?> client, int peer) {}

    /** A mirror's engine is about to get an input or, with null, a tick. Another engine can be given the same. */
    default void called(@Nullable ObjLongConsumer<RefereeEngine<?, ?>> input, long nowUs) {}

    /** A mirror has done its work for now. */
    default void ticked(SimMirror<?, ?> mirror) {}

    default void sent(SimHost from, InetSocketAddress to, byte[] datagram) {}

    default void recorded(Segment segment) {}

    default void welcomed(Welcome welcome) {}

    default void convicted(Verdict verdict) {}

    default void saved(AvatarSave save) {}

    /** A checkpoint has landed, with its saves. */
    default void checkpointed(Snapshot checkpoint) {}

    /** The database has let a mirror start the world from its checkpoint. */
    default void founded(long history) {}

    /** The world has been closed, and its avatars freed. */
    default void closed() {}

    default void logged(SimMirror<?, ?> mirror, String message, @Nullable Throwable cause) {}
}
