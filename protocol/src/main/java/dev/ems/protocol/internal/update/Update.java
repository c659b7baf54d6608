package dev.ems.protocol.internal.update;

/** One round's input, the paper's U. */
public record Update(long round, byte[] input) {}
