package dev.ems.sim.internal.check;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Departed;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.SimClient;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Commands are applied as sent, once and in order; none is confirmed early; and each leaver's last avatar is stored. */
final class DurabilityCheck extends InvariantCheck {
    private record Departure(long history, long account, long seat, ByteString avatar) {}

    private final Map<Long, Map<Long, ByteString>> sentBySession = new HashMap<>();
    private final Map<Long, Long> confirmedBySession = new HashMap<>();
    private final Map<Long, Long> storedBySession = new HashMap<>();
    private final Set<Departure> departures = new LinkedHashSet<>();

    /** The avatars in stored checkpoints, which are saved if the world restarts from one. */
    private final Set<ByteString> checkpointed = new HashSet<>();

    private final Map<Long, Long> confirmedByHistory = new HashMap<>();
    private long checkpointRound;
    private long history;

    DurabilityCheck(RoundHistory rounds) {
        super(rounds);
    }

    @Override
    public void requested(SimClient<?, ?> client, Request request) {
        if (request.hasCommand() && client.isHonest()) {
            sentBySession
                    .computeIfAbsent(client.sessionId(), unused -> new HashMap<>())
                    .put(request.getCommand().getNumber(), request.getCommand().getValue());
        }
    }

    @Override
    void written(@Nullable RoundVersion before, RoundVersion after, List<Batch> bucket) {
        for (PlayerState<?, ?> player : after.state().players()) {
            PlayerState<?, ?> was = before == null ? null : before.state().player(player.id());
            Map<Long, ByteString> sent = sentBySession.get(player.identity().getSession());
            if (was == null || sent == null) {
                continue;
            }
            List<Record> due = LongStream.rangeClosed(was.lastCommand() + 1, player.lastCommand())
                    .filter(number -> !player.failedCommands().contains(number) || !holds(bucket, sent.get(number)))
                    .mapToObj(sent::get)
                    .filter(Objects::nonNull)
                    .map(bytes -> cluster.rules().records().decode(bytes.toByteArray()))
                    .toList();
            if (player.lastCommand() < was.lastCommand() || !due.equals(player.commands())) {
                fail("round " + after.round() + " applied " + player.commands() + " for "
                        + player.identity().getName() + ", where " + due + " were due");
            }
        }
    }

    /** A command may fail only if the game was given it as it was sent. */
    private static boolean holds(List<Batch> bucket, @Nullable ByteString command) {
        return bucket.stream()
                .flatMap(batch -> batch.getActionsList().stream())
                .anyMatch(action -> action.getCommand().getCommand().getValue().equals(command));
    }

    @Override
    public void checkpointed(Snapshot checkpoint) {
        // A history begins with the checkpoint that it was founded on.
        if (checkpoint.getRound() > confirmedByHistory.getOrDefault(checkpoint.getHistory(), checkpointRound)
                && history > 0) {
            fail("the checkpoint of round " + checkpoint.getRound() + " was stored before that round was confirmed");
        }
        checkpointRound = checkpoint.getRound();
        checkpoint
                .getPlayersList()
                .forEach(player ->
                        storedBySession.put(Tickets.bodyOf(player.getTicket()).getSession(), player.getLastCommand()));
        checkpoint
                .getDepartedList()
                .forEach(gone -> storedBySession.merge(
                        Tickets.bodyOf(gone.getTicket()).getSession(),
                        gone.getReason().getLastCommand(),
                        Math::max));
        checkpoint
                .getPlayersList()
                .forEach(player -> checkpointed.add(player.getAvatar().toByteString()));
    }

    @Override
    void confirmed(RoundVersion version) {
        confirmedByHistory.merge(version.state().history(), version.round(), Math::max);
        history = Math.max(history, version.state().history());
        for (PlayerState<?, ?> player : version.state().players()) {
            if (player.lastCommand() > 0) {
                confirmedBySession.put(player.identity().getSession(), player.lastCommand());
            }
        }
        version.state().departed().forEach((account, gone) -> {
            if (gone.getSavedAtUs() == 0) {
                long seat = Tickets.bodyOf(gone.getTicket()).getSeat();
                departures.add(new Departure(
                        version.state().history(),
                        account,
                        seat,
                        gone.getAvatar().toByteString()));
            }
        });
    }

    @Override
    public void heard(SimClient<?, ?> client, Notice notice) {
        if (notice.getCommandsStored() > storedBySession.getOrDefault(client.sessionId(), 0L)) {
            fail(client.name() + " was told that command " + notice.getCommandsStored()
                    + " is stored, and no checkpoint has held it");
        }
        if (notice.getCommandsConfirmed() > confirmedBySession.getOrDefault(client.sessionId(), 0L)) {
            fail(client.name() + " was told that command " + notice.getCommandsConfirmed()
                    + " is confirmed, and no mirror has confirmed it");
        }
    }

    @Override
    public void saved(AvatarSave save) {
        if (!checkpointed.contains(save.getAvatar())
                && departures.stream()
                        .noneMatch(gone -> gone.account == save.getAccount()
                                && gone.seat == save.getSeat()
                                && gone.avatar.equals(save.getAvatar()))) {
            fail("account " + save.getAccount()
                    + " was saved with an avatar that it did not leave with in a confirmed round");
        }
    }

    @Override
    void finish() {
        if (cluster.database().isClosed()) {
            return;
        }
        WorldState<?, ?> state = cluster.state().orElseThrow(() -> new AssertionError("no mirror serves the world"));
        long longAgo = state.schedule().roundAfter(state.round(), -2 * rounds.patienceUs);
        departures.stream().filter(gone -> gone.history == state.history()).forEach(gone -> {
            long account = gone.account;
            Departed waiting = state.departed().get(account);
            // A player who is back has its avatar from the world, and saves it when it leaves again.
            boolean held = state.playerOf(account) != null || (waiting != null && waiting.getRound() > longAgo);
            if (!held && cluster.database().avatar(account).getSeat() < gone.seat) {
                fail("the avatar that account " + account + " left with has not been saved");
            }
        });
    }
}
