package dev.ems.client.internal.engine.referee;

import dev.ems.protocol.internal.proto.Refresh;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.update.SignedUpdates;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The way to whichever referee has the session. Between mirrors it drops all that it is given: a new referee starts afresh. */
public final class RefereeChannel {
    private @Nullable RefereeLink link;

    /** Null while the session is between mirrors. */
    public @Nullable RefereeLink link() {
        return link;
    }

    public void setLink(@Nullable RefereeLink next) {
        link = next;
    }

    /** Queues a request on the reliable channel. It leaves with the next datagram. */
    public void request(Request.Builder request) {
        if (link != null) {
            link.request(request);
        }
    }

    /** Asks for a player's true avatar, once the referees have run this round. */
    public void askForAvatar(int player, long round) {
        request(Request.newBuilder()
                .setRefresh(Refresh.newBuilder().setPlayer(player).setRound(round)));
    }

    public void send(SignedUpdates updates, List<byte[]> secretInputs, long nowUs) {
        if (link != null) {
            link.send(updates, secretInputs, nowUs);
        }
    }

    /** Sends the queued requests without waiting for a round. */
    public void flush(long nowUs) {
        if (link != null) {
            link.send(null, List.of(), nowUs);
        }
    }
}
