package dev.ems.protocol.internal.storage;

import com.google.common.base.Throwables;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.GameInterrupted;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.WorldFailure;
import java.util.Collection;

/** How a world's failure is described, and how often the world is started again before it is given up. */
public final class WorldFailures {
    /** After this many in a row, the world closes. */
    public static final int MAX_IN_A_ROW = 5;

    /** A failure continues a row if it comes this soon after the last. */
    public static final long ROW_GAP_US = 120_000_000;

    /** The wait before the first restart. It doubles with each failure in a row. */
    public static final long FIRST_BACK_OFF_US = 1_000_000;

    /** How long a world that is given up stays on its mirrors, for its last checkpoint and to tell its players. */
    public static final long CLOSE_AFTER_US = 3_000_000;

    /** Several mirrors report one failure. A report this much later is of another. */
    public static final long SAME_FAILURE_US = 5_000_000;

    private static final int FORMAT = 1;
    private static final int TRACE_CHARS = 16 * 1024;

    private WorldFailures() {}

    public static WorldFailure describe(Throwable cause, long history, Collection<Long> suspects) {
        boolean inGame = cause instanceof GameFailure || cause instanceof GameInterrupted;
        String trace = Throwables.getStackTraceAsString(cause);
        return WorldFailure.newBuilder()
                .setFormat(FORMAT)
                .setHistory(history)
                .setInGame(inGame)
                .setSummary(
                        inGame
                                ? String.valueOf(cause.getMessage())
                                : "EMS itself failed with " + cause.getClass().getSimpleName())
                .setStackTrace(trace.substring(0, Math.min(trace.length(), TRACE_CHARS)))
                .addAllSuspects(suspects)
                .build();
    }

    /** What players are told of a world that has been given up. */
    public static Refusal refusal(WorldFailure failure) {
        return RefusedException.refusal(
                failure.getInGame() ? Cause.GAME_FAILED : Cause.WORLD_CLOSED,
                "the world has closed, since it kept failing: " + failure.getSummary());
    }
}
