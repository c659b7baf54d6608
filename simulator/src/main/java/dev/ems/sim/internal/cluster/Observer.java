package dev.ems.sim.internal.cluster;

import dev.ems.master.engine.Verdict;
import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.net.Host;
import java.net.InetSocketAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Sees what happens in a simulated cluster, from outside the engines. */
public interface Observer {

    /** A mirror has run a round. The state must not be kept. */
    default void ran(SimMirror<?, ?> mirror, WorldState<?, ?> state, List<Batch> bucket) {}

    /** A mirror has done its work for now. */
    default void ticked(SimMirror<?, ?> mirror) {}

    default void sent(Host from, InetSocketAddress to, byte[] datagram) {}

    /** A mirror has sent a player so many bytes, headers included. */
    default void egress(InetSocketAddress to, int bytes) {}

    default void convicted(Verdict verdict) {}

    default void saved(AvatarSave save) {}

    default void checkpointed(Snapshot checkpoint) {}

    default void logged(SimMirror<?, ?> mirror, String message, @Nullable Throwable cause) {}
}
