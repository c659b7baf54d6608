package dev.ems.master.engine;

import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.TicketBody;

/** A conviction, with the evidence that anyone can check. */
public record Verdict(TicketBody accused, Evidence evidence) {}
