package dev.ems.referee.engine.connection;

import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Refusal;
import java.net.InetSocketAddress;

/** The way out to a mirror's players. No method may block or call back into the engine. */
public interface PlayerOutput {
    void datagram(InetSocketAddress to, byte[] datagram);

    /** Writes to a player's control stream. A {@code closed} message ends the stream. */
    void control(int connection, ControlDown message);

    /** Ends a control stream. */
    default void turnAway(int connection, Refusal reason) {
        control(connection, ControlDown.newBuilder().setClosed(reason).build());
    }
}
