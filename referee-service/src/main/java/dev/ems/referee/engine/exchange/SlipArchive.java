package dev.ems.referee.engine.exchange;

import dev.ems.protocol.internal.exchange.SlipLog;
import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.proto.Charge;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.PlayerSlip;
import dev.ems.protocol.internal.proto.SignedSlip;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.proto.SlipHash;
import dev.ems.protocol.internal.update.Author;
import dev.ems.protocol.internal.update.Evidences;
import dev.ems.referee.engine.witness.WitnessDesk;
import dev.ems.referee.engine.world.Outcome;
import dev.ems.referee.engine.world.Resident;
import dev.ems.referee.engine.world.WorldState;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;

/** The slips that this mirror has seen, from any source. Two that contradict each other go to the master. */
public final class SlipArchive {

    private final WorldState<?, ?> state;
    private final WitnessDesk desk;
    private final Map<Integer, SlipLog> logs = new HashMap<>();

    public SlipArchive(WorldState<?, ?> state, WitnessDesk desk) {

        this.state = state;
        this.desk = desk;
    }

    public void ran(Outcome outcome) {
        outcome.slips().forEach(this::add);
        outcome.endings().forEach(ending -> logs.remove(ending.player()));
    }

    boolean holds(SlipHash slip) {
        SlipLog log = logs.get(slip.getPlayer());
        return log != null && log.get(slip.getHash()) != null;
    }

    /** Its signature must have been checked. */
    void add(PlayerSlip sent) {
        Resident<?, ?> player = state.player(sent.getPlayer());
        if (player == null) {
            return;
        }
        logs.computeIfAbsent(player.id(), unused -> new SlipLog(Author.of(player.identity())))
                .add(sent.getSlip())
                .ifPresent(earlier -> desk.charge(Charge.newBuilder()
                        .setAccused(player.id())
                        .setEvidence(Evidence.newBuilder()
                                .setFormat(Evidences.FORMAT)
                                .setTicket(player.ticket())
                                .setRound(state.round())
                                .addSlips(earlier)
                                .addSlips(sent.getSlip()))
                        .addWords(words(earlier))
                        .addWords(words(sent.getSlip()))
                        .build()));
    }

    private String words(SignedSlip signed) {
        Slip slip = Slips.read(signed);
        return "turn " + slip.getTurn() + ": "
                + (slip.hasReveal()
                        ? "reveals " + desk.words(slip.getReveal().getInput().toByteArray())
                        : "commits to "
                                + HexFormat.of().formatHex(slip.getCommitment().toByteArray()));
    }
}
