package dev.ems.sim.internal.net;

import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** A machine with its own clock, which runs one process. The process can be frozen or killed. */
public final class SimHost {

    /** What a host is, which decides the links that it has. */
    public enum Kind {
        PLAYER,
        MIRROR,
        /** Master, auth service and database. */
        SERVICE
    }

    public final TrafficMeter meter = new TrafficMeter();

    final int number;
    private final Kind kind;
    private final int site;
    private final EventScheduler scheduler;
    private final double rate;
    private final ArrayDeque<Runnable> deferred = new ArrayDeque<>();
    private long offsetUs;
    private long life;
    private boolean frozen;
    private long timerAtUs = Long.MAX_VALUE;

    InetSocketAddress address;

    @Nullable
    BiConsumer<InetSocketAddress, byte[]> socket;

    SimHost(
            int number,
            Kind kind,
            int site,
            InetSocketAddress address,
            EventScheduler scheduler,
            long offsetUs,
            double rate) {
        this.number = number;
        this.kind = kind;
        this.site = site;
        this.address = address;
        this.scheduler = scheduler;
        this.offsetUs = offsetUs;
        this.rate = rate;
    }

    public Kind kind() {
        return kind;
    }

    public int site() {
        return site;
    }

    public InetSocketAddress address() {
        return address;
    }

    /** This host's monotonic clock. */
    public long nowUs() {
        return offsetUs + (long) (scheduler.nowUs() * rate);
    }

    public void jumpClock(long forwardUs) {
        offsetUs += forwardUs;
    }

    public void listen(BiConsumer<InetSocketAddress, byte[]> receiver) {
        socket = receiver;
    }

    /** Wraps an action so that it runs only in the present process, and waits while that is frozen. */
    public Runnable inProcess(Runnable action) {
        long born = life;
        return new Runnable() {
            @Override
            public void run() {
                if (born == life && frozen) {
                    deferred.addLast(this);
                } else if (born == life) {
                    action.run();
                }
            }
        };
    }

    /** Sets the process's one timer, by its own clock, unless it is set to ring sooner. */
    public void wakeAt(long localUs, Runnable action) {
        if (localUs == Long.MAX_VALUE) {
            return;
        }
        long atUs = scheduler.nowUs() + Math.max(1, (long) Math.ceil((localUs - nowUs()) / rate));
        if (atUs < timerAtUs) {
            timerAtUs = atUs;
            scheduler.at(atUs, inProcess(() -> {
                if (timerAtUs == atUs) {
                    timerAtUs = Long.MAX_VALUE;
                    action.run();
                }
            }));
        }
    }

    /** How much has arrived for a frozen process. */
    int backlog() {
        return deferred.size();
    }

    public void freeze() {
        frozen = true;
    }

    public void thaw() {
        frozen = false;
        while (!frozen && !deferred.isEmpty()) {
            deferred.removeFirst().run();
        }
    }

    public void kill() {
        life++;
        frozen = false;
        socket = null;
        timerAtUs = Long.MAX_VALUE;
        deferred.clear();
    }
}
