package dev.ems.master.api;

import dev.ems.master.operator.AuditLog;
import dev.ems.master.operator.Operator;
import dev.ems.platform.database.RecordingStore;
import dev.ems.protocol.internal.RecordingFile;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.protocol.internal.proto.Snapshot;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.tags.Tag;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.springframework.http.MediaType;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Worlds go by their id here, since a recording can outlast its world's name. */
@RestController
@RequestMapping(ApiConfiguration.ROOT + "/recordings")
@Tag(name = "Recordings")
final class RecordingRoutes {
    record Clip(String world, double size, double roundMs, long firstRound, long lastRound, List<Frame> frames) {}

    record Frame(long round, List<Spot> players) {}

    /** The account is 0 in a recording of 0.1.0. */
    record Spot(int id, long account, String name, float x, float y, String mirror) {}

    private final RecordingStore recordings;
    private final AuditLog audit;

    RecordingRoutes(RecordingStore recordings, AuditLog audit) {
        this.recordings = recordings;
        this.audit = audit;
    }

    @Operation(summary = "The 200 newest worlds that have a recording, closed ones too")
    @GetMapping
    List<RecordingStore.Recorded> recorded(@RequestParam(defaultValue = "") String name) {
        return recordings.worlds(name);
    }

    @Operation(summary = "The unbroken stretches that are recorded")
    @GetMapping("/{world}")
    List<RecordingStore.Span> stretches(@PathVariable long world) {
        List<RecordingStore.Span> joined = new ArrayList<>();
        for (RecordingStore.Span span : recordings.spans(world)) {
            RecordingStore.Span last = joined.isEmpty() ? null : joined.get(joined.size() - 1);
            if (last != null && last.history() == span.history() && span.firstRound() <= last.lastRound() + 1) {
                joined.set(
                        joined.size() - 1,
                        new RecordingStore.Span(last.history(), last.firstRound(), span.lastRound(), last.createdAt()));
            } else {
                joined.add(span);
            }
        }
        return joined;
    }

    @Operation(summary = "Where everyone stood in the few seconds around a round")
    @GetMapping("/{world}/frames")
    Clip frames(@PathVariable long world, @RequestParam long history, @RequestParam long round) {
        Segment segment = recordings
                .at(world, history, round)
                .orElseThrow(() -> ProblemResponses.notFound("recording of round " + round));
        Snapshot start = segment.getStart();
        return new Clip(
                segment.getWorld(),
                start.getSettings().getSize(),
                start.getSchedule(start.getScheduleCount() - 1).getRoundUs() / 1e3,
                start.getRound() + 1,
                start.getRound() + segment.getRoundsCount(),
                segment.getFramesList().stream()
                        .map(frame -> new Frame(
                                frame.getRound(),
                                frame.getDotsList().stream()
                                        .map(dot -> new Spot(
                                                dot.getPlayer(),
                                                segment.getAccountsOrDefault(dot.getPlayer(), 0),
                                                segment.getNamesOrDefault(dot.getPlayer(), ""),
                                                dot.getX(),
                                                dot.getY(),
                                                segment.getMirrorsOrDefault(dot.getHome(), "")))
                                        .toList()))
                        .toList());
    }

    @Operation(summary = "The recording, for ems replay (admin)")
    @GetMapping("/{world}/file")
    void file(
            @AuthenticationPrincipal Operator by,
            @PathVariable long world,
            @RequestParam(defaultValue = "0") long from,
            @RequestParam(defaultValue = ApiConfiguration.NEWEST) long to,
            HttpServletResponse response)
            throws IOException {
        List<RecordingStore.Span> spans = recordings.spans(world).stream()
                .filter(span -> span.lastRound() >= from && span.firstRound() <= to)
                .toList();
        ProblemResponses.requireFound(!spans.isEmpty(), "recording of that world; set its 'record'");
        audit.note(by, "download recording", "world " + world, "");
        OutputStream out =
                Downloads.open(response, "world-" + world + ".recording", MediaType.APPLICATION_OCTET_STREAM_VALUE);
        RecordingFile.begin(out);
        for (RecordingStore.Span span : spans) {
            Optional<Segment> segment = recordings.at(world, span.history(), span.firstRound());
            if (segment.isPresent()) {
                segment.get().writeDelimitedTo(out);
            }
        }
    }
}
