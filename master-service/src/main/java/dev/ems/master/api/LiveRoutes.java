package dev.ems.master.api;

import dev.ems.master.live.WorldMonitor;
import dev.ems.master.live.WorldSample;
import dev.ems.master.verdict.VerdictStore;
import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.rpc.MirrorCalls;
import dev.ems.protocol.internal.proto.Dot;
import dev.ems.protocol.internal.proto.Survey;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping(ApiConfiguration.ROOT + "/worlds/{name}")
@Tag(name = "Worlds")
final class LiveRoutes {
    record WorldMap(double size, long round, List<Avatar> players, List<Link> links) {}

    /** {@code direct} and {@code relayed} are the ids of the neighbours whose updates reach it that way. */
    record Avatar(
            int id,
            long account,
            String name,
            float x,
            float y,
            String mirror,
            boolean udp,
            double refereeRoundTripMs,
            List<Integer> direct,
            List<Integer> relayed) {}

    /** A direct link, as the chosen player's client measures it. */
    record Link(int player, double delayMs, double loss) {}

    record History(List<WorldSample> samples, List<VerdictStore.RoundChange> roundChanges) {}

    private final WorldStore worlds;
    private final MirrorCalls mirrors;
    private final WorldMonitor monitor;
    private final VerdictStore verdicts;

    LiveRoutes(WorldStore worlds, MirrorCalls mirrors, WorldMonitor monitor, VerdictStore verdicts) {
        this.worlds = worlds;
        this.mirrors = mirrors;
        this.monitor = monitor;
        this.verdicts = verdicts;
    }

    @Operation(summary = "Where everyone is now, with the measured links of one player")
    @GetMapping("/map")
    WorldMap map(@PathVariable String name, @RequestParam(defaultValue = "0") int player) {
        StoredWorld world = worlds.named(name);
        Map<MirrorEntry, List<Survey>> answers = mirrors.inspect(world.id());
        Map<Integer, Avatar> avatars = new TreeMap<>();
        List<Link> links = new ArrayList<>();
        answers.forEach((mirror, surveys) -> surveys.stream()
                .flatMap(survey -> survey.getPlayersList().stream())
                .forEach(seen -> {
                    Dot dot = seen.getDot();
                    avatars.put(
                            dot.getPlayer(),
                            new Avatar(
                                    dot.getPlayer(),
                                    seen.getAccount(),
                                    seen.getName(),
                                    dot.getX(),
                                    dot.getY(),
                                    mirror.name(),
                                    seen.getUdp(),
                                    seen.getReport().getRefereeRoundTripUs() / 1e3,
                                    seen.getDirectList(),
                                    seen.getRelayedList()));
                    if (dot.getPlayer() == player) {
                        seen.getReport()
                                .getDirectList()
                                .forEach(peer -> links.add(new Link(
                                        peer.getPlayer(), peer.getDelayUs() / 1e3, peer.getLostPerMille() / 1e3)));
                    }
                }));
        return new WorldMap(
                answers.values().stream()
                        .flatMap(List::stream)
                        .filter(Survey::hasSettings)
                        .map(Survey::getSettings)
                        .findAny()
                        .orElse(world.plan().settings())
                        .getSize(),
                answers.values().stream()
                        .flatMap(List::stream)
                        .mapToLong(Survey::getRound)
                        .max()
                        .orElse(0),
                List.copyOf(avatars.values()),
                links);
    }

    @Operation(summary = "The last ten minutes, and the latest changes of the round length")
    @GetMapping("/history")
    History history(@PathVariable String name) {
        long world = worlds.named(name).id();
        return new History(monitor.history(world), verdicts.roundChanges(world));
    }
}
