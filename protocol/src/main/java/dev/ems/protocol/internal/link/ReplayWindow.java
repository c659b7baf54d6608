package dev.ems.protocol.internal.link;

/** Remembers which of the last 64 counters have been seen. Anything older counts as seen. */
final class ReplayWindow {
    private long highest = -1;
    private long seen;

    boolean admit(long counter) {
        if (counter > highest) {
            long shift = counter - highest;
            seen = (shift > 0 && shift < Long.SIZE ? seen << shift : 0) | 1;
            highest = counter;
            return true;
        }
        long age = highest - counter;
        if (age >= Long.SIZE || (seen >>> age & 1) != 0) {
            return false;
        }
        seen |= 1L << age;
        return true;
    }

    long highest() {
        return highest;
    }
}
