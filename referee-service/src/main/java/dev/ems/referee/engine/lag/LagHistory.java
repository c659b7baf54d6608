package dev.ems.referee.engine.lag;

import com.google.common.primitives.Ints;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.protocol.internal.lag.LagLimits;
import dev.ems.protocol.internal.proto.ConnectionSample;
import dev.ems.protocol.internal.proto.LagReport;
import dev.ems.protocol.internal.proto.MirrorSample;
import dev.ems.protocol.internal.proto.NeighbourSample;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** One world's samples on this mirror. It outlasts connections and replicas. The engine writes, and any thread may read. */
public final class LagHistory {
    /** Of those who have gone, the ones to keep. */
    private static final int ABSENT_PLAYERS = 2000;

    /** Samples are kept serialised, in a third of the memory. */
    private static final class PlayerHistory {
        final ArrayDeque<byte[]> samples = new ArrayDeque<>(2);
        byte[] neighbours = {};
        long sampledAtUs;
    }

    private static final int SAMPLES = (int) (LagLimits.HISTORY_US / LagLimits.SAMPLE_US);

    /** By account, the least recently sampled first. */
    private final Map<Long, PlayerHistory> players = new LinkedHashMap<>();

    private final Set<Long> connected = new HashSet<>();
    private final ArrayDeque<MirrorSample> mirror = new ArrayDeque<>(2);
    private final MirrorSample.Builder current = MirrorSample.newBuilder();
    private long sampleAtUs;
    private long longestPauseUs;
    private long mostWorkUs;
    private long longestWorkUs;
    private long busySinceTickUs;

    public LagHistory(long nowUs) {
        sampleAtUs = nowUs + LagLimits.SAMPLE_US;
    }

    public synchronized void setConnected(long account, boolean isConnected) {
        if (isConnected) {
            connected.add(account);
        } else {
            connected.remove(account);
        }
    }

    public synchronized void add(long account, ConnectionSample sample, List<NeighbourSample> neighbours) {
        PlayerHistory history = Objects.requireNonNullElseGet(players.remove(account), PlayerHistory::new);
        players.put(account, history);
        if (history.samples.size() == SAMPLES) {
            history.samples.removeFirst();
        }
        history.samples.addLast(sample.toByteArray());
        history.neighbours =
                LagReport.newBuilder().addAllNeighbours(neighbours).build().toByteArray();
        history.sampledAtUs = sample.getEndedAtUs();
        current.setPlayers(current.getPlayers() + 1)
                .setLatePlayers(current.getLatePlayers() + (LagLimits.isLate(sample) ? 1 : 0));
    }

    /** Takes the time that the world has been busy since the last call. */
    public void onWorked(long busyUs) {
        busySinceTickUs += busyUs;
        longestWorkUs = Math.max(longestWorkUs, busyUs);
    }

    /** Call on each tick of a member, with how long after its deadline it came, and the work that a round takes now. */
    public void onTick(long lateUs, long workUs) {
        longestPauseUs = Math.max(longestPauseUs, lateUs - busySinceTickUs);
        busySinceTickUs = 0;
        mostWorkUs = Math.max(mostWorkUs, workUs);
    }

    /** Ends the mirror's sample if it is due. The round lengths are the shortest that is allowed, and the one in force. */
    public void sample(int minRoundUs, int roundUs, boolean hasPlayers, long nowUs) {
        if (nowUs >= sampleAtUs) {
            sampleAtUs = nowUs + LagLimits.SAMPLE_US;
            closeSample(minRoundUs, roundUs, hasPlayers, nowUs);
            longestPauseUs = 0;
            longestWorkUs = 0;
            mostWorkUs = 0;
        }
    }

    private synchronized void closeSample(int minRoundUs, int roundUs, boolean hasPlayers, long nowUs) {
        if (hasPlayers || current.getPlayers() > 0) {
            mirror.addLast(current.setEndedAtUs(nowUs)
                    .setMinRoundUs(minRoundUs)
                    .setRoundUs(roundUs)
                    .setSpikeUs(Ints.saturatedCast(longestWorkUs))
                    .setPauseUs(Ints.saturatedCast(longestPauseUs))
                    .setWorkUs(Ints.saturatedCast(mostWorkUs))
                    .build());
            current.clear();
        }
        long sinceUs = nowUs - LagLimits.HISTORY_US;
        while (!mirror.isEmpty() && mirror.getFirst().getEndedAtUs() < sinceUs) {
            mirror.removeFirst();
        }
        Iterator<PlayerHistory> oldest = players.values().iterator();
        while (oldest.hasNext()
                && (oldest.next().sampledAtUs < sinceUs || players.size() > connected.size() + ABSENT_PLAYERS)) {
            oldest.remove();
        }
    }

    public synchronized LagReport report(long account, long nowUs) {
        LagReport.Builder report =
                LagReport.newBuilder().setNowUs(nowUs).addAllMirror(mirror).setConnected(connected.contains(account));
        PlayerHistory history = players.get(account);
        if (history == null) {
            return report.build();
        }
        try {
            for (byte[] bytes : history.samples) {
                ConnectionSample sample = ConnectionSample.parseFrom(bytes);
                if (nowUs - sample.getEndedAtUs() <= LagLimits.HISTORY_US) {
                    report.addConnection(sample);
                }
            }
            return report.mergeFrom(history.neighbours).build();
        } catch (InvalidProtocolBufferException e) {
            throw new IllegalStateException("these bytes were written here", e);
        }
    }
}
