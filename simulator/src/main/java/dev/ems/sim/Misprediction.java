package dev.ems.sim;

/**
 * How a client's guesses at one kind of thing compare with what the referees then ran. There is one guess for each thing and round.
 *
 * @param wrongShare from 0 to 1: the guesses that had it in another place
 * @param meanDistance of the wrong ones
 */
public record Misprediction(long guesses, double wrongShare, double meanDistance, double maxDistance) {}
