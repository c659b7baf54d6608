package dev.ems.client.internal.engine.session;

import static dev.ems.client.internal.engine.CountingGame.RULES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.CountingGame.Sum;
import dev.ems.client.internal.engine.RecordingOutput;
import dev.ems.client.internal.engine.view.SessionHandle;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Welcome;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class CommandSenderTest {
    private final SessionHandle<Sum, Sum> handle = new SessionHandle<>(RULES, () -> 0, new RecordingOutput());
    private final CommandSender sender = new CommandSender(handle);

    @BeforeEach
    void welcome() {
        sender.linkChanged(Welcome.newBuilder()
                .setStoresCommands(true)
                .setAdmittedAtUs(1000)
                .build());
    }

    /** What goes out now, as "number=value". */
    private List<String> sent() {
        List<String> sent = new ArrayList<>();
        sender.send(request -> sent.add(request.getCommand().getNumber() + "="
                + ((Sum) RULES.records().decode(request.getCommand().getValue().toByteArray())).value()));
        return sent;
    }

    private List<CompletableFuture<Void>> give(int... values) {
        return IntStream.of(values)
                .mapToObj(value -> handle.command(new Sum(value)))
                .toList();
    }

    private static EmsException failureOf(CompletableFuture<Void> command) {
        return (EmsException) catchThrowable(() -> command.getNow(null)).getCause();
    }

    @Test
    void aNewLinkGetsWhatIsNotConfirmedUnderTheSameNumbers() {
        List<CompletableFuture<Void>> commands = give(10, 20);
        assertThat(sent()).containsExactly("1=10", "2=20");
        assertThat(sent()).isEmpty();
        sender.confirm(1, List.of());
        welcome();
        assertThat(sent()).containsExactly("2=20");
        assertThat(commands).map(CompletableFuture::isDone).containsExactly(true, false);
    }

    @Test
    void aCommandOnWhichTheGameFailedFailsAlone() {
        List<CompletableFuture<Void>> commands = give(10, 20);
        sent();
        sender.confirm(2, List.of(1L));
        assertThat(failureOf(commands.get(0)))
                .matches(failure -> failure.reason() == Reason.GAME_FAILED && !failure.isOutcomeUnknown());
        assertThat(commands.get(1)).isCompleted();
    }

    @Test
    void aStoredCommandOutwaitsItsConfirmationAndIsAskedForAgainOnANewLink() {
        CompletableFuture<Void> command = handle.storedCommand(new Sum(10));
        sent();
        sender.confirm(1, List.of());
        welcome();
        assertThat(command).isNotDone();
        assertThat(sent()).containsExactly("1=10");
        sender.stored(1);
        assertThat(command).isCompleted();
    }

    @Test
    void anOldClusterIsNotSentAStoredCommand() {
        sender.linkChanged(Welcome.getDefaultInstance());
        CompletableFuture<Void> command = handle.storedCommand(new Sum(10));
        assertThat(sent()).isEmpty();
        assertThat(failureOf(command).reason()).isEqualTo(Reason.PROTOCOL_MISMATCH);
    }

    @Test
    void whatARestartHasUndoneGoesOutAgainInTheNextSession() {
        give(10, 20, 30);
        sent();
        sender.confirm(2, List.of());
        sender.sessionEnded(Refusal.newBuilder().setLastCommand(1).build());
        welcome();
        assertThat(sent()).containsExactly("1=20", "2=30");
    }

    @Test
    void whatNobodyKnowsOfFailsAndIsNotSentAgain() {
        List<CompletableFuture<Void>> commands = give(10);
        sent();
        sender.sessionEnded(Refusal.newBuilder().setRemembersFromUs(2000).build());
        welcome();
        assertThat(sent()).isEmpty();
        assertThat(failureOf(commands.get(0)).isOutcomeUnknown()).isTrue();
    }
}
