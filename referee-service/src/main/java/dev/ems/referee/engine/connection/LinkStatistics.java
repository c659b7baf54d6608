package dev.ems.referee.engine.connection;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.Survey;
import dev.ems.referee.engine.world.WorldState;
import java.util.Collection;
import java.util.List;
import java.util.stream.IntStream;

/** Sums up a mirror's clients and their links for operators. */
final class LinkStatistics {
    /** What an MRP takes besides its relays, and what a relay takes besides its inputs. */
    private static final int DATAGRAM_BYTES = Limits.IP_HEADER_BYTES + 26;

    private static final int RELAY_BYTES = 3;

    private LinkStatistics() {}

    static <A extends Record, I extends Record> void add(
            Survey.Builder survey,
            Collection<ClientConnection<A, I>> clients,
            boolean withPlayers,
            GameRules<A, I> rules,
            WorldState<A, I> state) {
        int inputBytes = rules.inputs().encode(rules.spec().idle()).length + 1;
        int relayBytes = RELAY_BYTES + inputBytes * (state.settings().getLinks().getRepeats() + 1);
        IntStream.Builder delaysUs = IntStream.builder();
        long savedBytes = 0;
        for (ClientConnection<A, I> client : clients) {
            List<Integer> direct = client.view.neighbours(false);
            List<Integer> relayed = client.view.neighbours(true);
            survey.setDirectLinks(survey.getDirectLinks() + direct.size())
                    .setRelayedLinks(survey.getRelayedLinks() + relayed.size());
            savedBytes +=
                    (long) direct.size() * relayBytes + (relayed.isEmpty() && !direct.isEmpty() ? DATAGRAM_BYTES : 0);
            client.linkReport.getDirectList().stream()
                    .limit(direct.size())
                    .forEach(peer -> delaysUs.add(peer.getDelayUs()));
            // Up from the neighbour and down to this player is about one round trip.
            relayed.forEach(unused -> delaysUs.add(client.linkReport.getRefereeRoundTripUs()));
            if (withPlayers) {
                survey.addPlayersBuilder()
                        .setDot(client.player.dot())
                        .setAccount(client.player.identity().getAccount())
                        .setName(client.player.identity().getName())
                        .setUdp(client.link.address.destination() != null)
                        .addAllDirect(direct)
                        .addAllRelayed(relayed)
                        .setReport(client.linkReport);
            }
        }
        int[] sorted = delaysUs.build().filter(us -> us >= 0).sorted().toArray();
        survey.setDelayUs(sorted.length == 0 ? 0 : sorted[sorted.length / 2])
                .setSavedBytesPerS(savedBytes * 1_000_000 / state.schedule().lengthUs(state.round()));
    }
}
