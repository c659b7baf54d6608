package dev.ems.master.engine;

import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.Penalty;
import dev.ems.protocol.internal.proto.TicketBody;
import java.util.List;

/**
 * A conviction, with the evidence that anyone can check.
 *
 * @param inputs the two inputs, in the game's words
 * @param history which start of the world its round belongs to
 */
public record Verdict(TicketBody accused, Evidence evidence, List<String> inputs, long history, Penalty penalty) {}
