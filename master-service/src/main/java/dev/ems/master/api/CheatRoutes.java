package dev.ems.master.api;

import com.google.protobuf.ByteString;
import dev.ems.master.verdict.StoredVerdict;
import dev.ems.master.verdict.VerdictStore;
import dev.ems.protocol.internal.evidence.EvidenceFile;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.Update;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.tags.Tag;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping(ApiConfiguration.ROOT)
@Tag(name = "Cheats")
final class CheatRoutes {
    record Case(StoredVerdict verdict, List<SignedUpdate> updates) {}

    /** {@code input} is in the game's words; the rest is hexadecimal. */
    record SignedUpdate(long round, String input, String inputBytes, String signature) {}

    private final VerdictStore verdicts;

    CheatRoutes(VerdictStore verdicts) {
        this.verdicts = verdicts;
    }

    @Operation(summary = "Verdicts, newest first, 200 at a time")
    @GetMapping("/verdicts")
    List<StoredVerdict> verdicts(@RequestParam(defaultValue = ApiConfiguration.NEWEST) long before) {
        return verdicts.before(before);
    }

    @Operation(summary = "A verdict with its two updates")
    @GetMapping("/verdicts/{id}")
    Case verdict(@PathVariable long id) {
        VerdictStore.Exhibits exhibits = exhibits(id);
        Evidence evidence = exhibits.evidence();
        if (evidence.getTurnMessagesCount() > 0) {
            return new Case(
                    exhibits.verdict(),
                    List.of(
                            shown(evidence.getTurnMessages(0), evidence.getRound(), exhibits.firstInput()),
                            shown(evidence.getTurnMessages(1), evidence.getRound(), exhibits.secondInput())));
        }
        return new Case(
                exhibits.verdict(),
                List.of(
                        shown(evidence.getFirstRun(), evidence.getRound(), exhibits.firstInput()),
                        shown(
                                evidence.getSecondRun(),
                                Math.max(evidence.getRound(), evidence.getSecondRound()),
                                exhibits.secondInput())));
    }

    @Operation(summary = "A verdict's evidence, for ems verify")
    @GetMapping("/verdicts/{id}/evidence")
    void evidence(@PathVariable long id, HttpServletResponse response) throws IOException {
        byte[] file = EvidenceFile.write(exhibits(id).evidence().toByteArray());
        Downloads.open(response, "verdict-" + id + ".evidence", MediaType.APPLICATION_OCTET_STREAM_VALUE)
                .write(file);
    }

    @Operation(summary = "The 200 latest suspicions")
    @GetMapping("/suspicions")
    List<VerdictStore.StoredSuspicion> suspicions() {
        return verdicts.suspicions();
    }

    private VerdictStore.Exhibits exhibits(long id) {
        return verdicts.exhibits(id).orElseThrow(() -> ProblemResponses.notFound("verdict " + id));
    }

    private static SignedUpdate shown(ByteString bytes, long round, String words) {
        SignedUpdates run = SignedUpdates.parse(bytes);
        Update update = run.updates().stream()
                .filter(signed -> signed.round() == round)
                .findAny()
                .orElseThrow();
        return new SignedUpdate(
                round,
                words,
                HexFormat.of().formatHex(update.input()),
                HexFormat.of().formatHex(run.signature()));
    }

    private static SignedUpdate shown(SignedTurnMessage turnMessage, long round, String words) {
        return new SignedUpdate(
                round,
                words,
                HexFormat.of().formatHex(turnMessage.getBody().toByteArray()),
                HexFormat.of().formatHex(turnMessage.getSignature().toByteArray()));
    }
}
