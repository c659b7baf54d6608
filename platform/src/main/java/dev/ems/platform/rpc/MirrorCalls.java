package dev.ems.platform.rpc;

import static java.util.Objects.requireNonNull;

import com.google.common.cache.CacheBuilder;
import com.google.common.cache.CacheLoader;
import com.google.common.cache.LoadingCache;
import com.google.common.cache.RemovalListener;
import com.google.common.collect.Maps;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.protocol.internal.GrpcChannels;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Inspection;
import dev.ems.protocol.internal.proto.LagQuery;
import dev.ems.protocol.internal.proto.LagReport;
import dev.ems.protocol.internal.proto.MirrorGrpc;
import dev.ems.protocol.internal.proto.Survey;
import dev.ems.protocol.internal.proto.Surveys;
import dev.ems.protocol.internal.proto.WorldIds;
import io.grpc.ManagedChannel;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Predicate;

/** Single calls to the mirrors in the directory. */
public final class MirrorCalls implements AutoCloseable {
    private static final long DEADLINE_MS = 2000;

    private final ServiceDirectory directoryService;
    private final LoadingCache<String, ManagedChannel> channels;

    public MirrorCalls(ServiceTransport transport, ServiceDirectory directoryService) {
        this.directoryService = directoryService;
        RemovalListener<String, ManagedChannel> closing =
                removed -> requireNonNull(removed.getValue()).shutdownNow();
        this.channels = CacheBuilder.newBuilder()
                .expireAfterAccess(Duration.ofMinutes(5))
                .removalListener(closing)
                .build(CacheLoader.from(transport::channel));
    }

    /** Sends a directive to every mirror that serves its world, since any one of them may be failing. It does not wait. */
    @SuppressWarnings("FutureReturnValueIgnored") // Whoever needs the effect repeats the directive.
    public void direct(Directive directive) {
        directoryService.mirrors().stream()
                .filter(mirror -> mirror.serves(directive.getWorld()))
                .forEach(mirror -> stub(mirror).direct(directive));
    }

    /** Tells a mirror of worlds that have been placed on it. It does not wait. */
    @SuppressWarnings("FutureReturnValueIgnored") // The mirror also looks by itself.
    public void host(MirrorEntry mirror, List<Long> worlds) {
        stub(mirror).host(WorldIds.newBuilder().addAllWorlds(worlds).build());
    }

    /** Asks the mirrors at once. One that does not answer is left out. */
    public Map<MirrorEntry, List<Survey>> inspect(long world) {
        Inspection inspection = Inspection.newBuilder().setWorld(world).build();
        return Maps.transformValues(
                ask(mirror -> world == 0 || mirror.serves(world), stub -> stub.inspect(inspection)),
                Surveys::getSurveysList);
    }

    /** What each mirror of a world remembers of itself and of a player. */
    public Map<MirrorEntry, LagReport> readLag(long world, long account) {
        LagQuery query =
                LagQuery.newBuilder().setWorld(world).setAccount(account).build();
        return ask(mirror -> mirror.hosting(world).isPresent(), stub -> stub.readLag(query));
    }

    private <T> Map<MirrorEntry, T> ask(
            Predicate<MirrorEntry> which, Function<MirrorGrpc.MirrorFutureStub, Future<T>> call) {
        Map<MirrorEntry, Future<T>> asked = new LinkedHashMap<>();
        directoryService.mirrors().stream()
                .filter(which)
                .forEach(mirror -> asked.put(mirror, call.apply(stub(mirror))));
        Map<MirrorEntry, T> answers = new LinkedHashMap<>();
        asked.forEach((mirror, answer) -> {
            try {
                answers.put(mirror, requireNonNull(Uninterruptibles.getUninterruptibly(answer)));
            } catch (ExecutionException silent) {
                // It will leave the directory if this lasts.
            }
        });
        return answers;
    }

    private MirrorGrpc.MirrorFutureStub stub(MirrorEntry mirror) {
        ManagedChannel channel = GrpcChannels.forgetFailure(channels.getUnchecked(mirror.privateAddress()));
        return MirrorGrpc.newFutureStub(channel).withDeadlineAfter(DEADLINE_MS, TimeUnit.MILLISECONDS);
    }

    @Override
    public void close() {
        channels.invalidateAll();
    }
}
