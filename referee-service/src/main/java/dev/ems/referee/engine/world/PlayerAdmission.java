package dev.ems.referee.engine.world;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.game.Arrival;
import dev.ems.game.Position;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.codec.GameCalls;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.codec.RecordTable;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Departed;
import dev.ems.protocol.internal.proto.Join;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Release;
import dev.ems.protocol.internal.proto.RevokedSeat;
import dev.ems.protocol.internal.proto.Saved;
import dev.ems.protocol.internal.proto.SavedAvatar;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.Visit;
import dev.ems.protocol.internal.ticket.Tickets;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Who is in the world: joins, resumes and leaves. It runs inside a bucket, so a race for a seat has one winner. */
final class PlayerAdmission<A extends Record, I extends Record> {
    /** After this, every ticket that read an avatar before its save has expired. */
    private static final long KEEP_SAVED_US = 2 * Limits.TICKET_LIFETIME_MS * 1000;

    /** Unsaved avatars wait in the state. Past this many, the world takes nobody new until saves land. */
    private static final int MAX_DEPARTED = 20_000;

    private record Joining<A extends Record>(String name, Optional<A> saved, RandomGenerator random, double worldSize)
            implements Arrival<A> {
        @Override
        public Position randomPosition() {
            return new Position(random.nextDouble() * worldSize, random.nextDouble() * worldSize);
        }
    }

    private final GameRules<A, I> rules;
    private final GameCalls<A, I> calls;
    private final SnapshotCodec<A, I> snapshots;
    private final WorldState<A, I> state;
    private final RoundOutcome outcome;
    private final RandomGenerator random;

    PlayerAdmission(
            GameRules<A, I> rules,
            SnapshotCodec<A, I> snapshots,
            WorldState<A, I> state,
            RoundOutcome outcome,
            RandomGenerator random) {
        this.rules = rules;
        this.calls = new GameCalls<>(rules, state.isChecked(), outcome::fault);
        this.snapshots = snapshots;
        this.state = state;
        this.outcome = outcome;
        this.random = random;
    }

    void join(Join join, long member) {
        TicketBody ticket = Tickets.bodyOf(join.getTicket());
        Refusal refusal = objection(join, ticket);
        int id = 0;
        if (refusal == null) {
            try {
                PlayerState<A, I> player = seat(join, ticket);
                player.home = member;
                player.attempt = join.getAttempt();
                player.lastMoveRound = state.round;
                player.hearsOfFailedCommands = state.isChecked() && join.getHearsOfFailedCommands();
                id = player.id;
            } catch (GameFailure fault) {
                outcome.fault(fault);
                outcome.removedPlayers++;
                refusal = RefusedException.refusal(
                        Cause.GAME_FAILED,
                        "the game's " + fault.call() + " has failed for this player; the referee's log has the rest");
            } catch (RefusedException full) {
                refusal = full.refusal();
            } catch (RejectedException | InvalidProtocolBufferException e) {
                outcome.saveNotes.add("account " + ticket.getAccount()
                        + " cannot join, since the game cannot read its save, which is kept: " + e.getMessage());
                refusal = RefusedException.refusal(
                        Cause.AVATAR_UNREADABLE,
                        "the saved avatar cannot be read, and has been left as it is: " + e.getMessage());
            }
        }
        outcome.admissions.add(new RoundOutcome.Admission(member, ticket.getSession(), join.getAttempt(), id, refusal));
    }

    private @Nullable Refusal objection(Join join, TicketBody ticket) {
        PlayerState<A, I> present = state.byAccount.get(ticket.getAccount());
        if (present != null && present.identity.getSession() == ticket.getSession()) {
            return join.getAttempt() > present.attempt
                    ? null
                    : RefusedException.refusal(Cause.MOVE, "a later hello holds the session");
        }
        Departed gone = state.departed.get(ticket.getAccount());
        TicketBody last = present != null ? present.identity : gone != null ? Tickets.bodyOf(gone.getTicket()) : null;
        if (last != null && last.getSeat() >= ticket.getSeat()) {
            return gone != null && last.getSession() == ticket.getSession() ? gone.getReason() : replaced();
        }
        if (state.revokedSeats
                        .getOrDefault(ticket.getAccount(), RevokedSeat.getDefaultInstance())
                        .getSeat()
                >= ticket.getSeat()) {
            return replaced();
        }
        if (join.getResume()) {
            return RefusedException.refusal(Cause.TIMED_OUT, "the world no longer holds the session").toBuilder()
                    .setRemembersFromUs(Math.max(0, state.schedule.closesAtUs(state.round) - KEEP_SAVED_US))
                    .build();
        }
        if (present == null && state.players.size() >= state.settings.getCapacity()) {
            return RefusedException.refusal(
                    Cause.WORLD_FULL, "all " + state.settings.getCapacity() + " seats of the world are taken");
        }
        return state.departed.size() < MAX_DEPARTED
                ? null
                : RefusedException.refusal(
                        Cause.UNAVAILABLE, "too many avatars are waiting to be saved; try again shortly");
    }

    private PlayerState<A, I> seat(Join join, TicketBody ticket) throws InvalidProtocolBufferException {
        PlayerState<A, I> present = state.byAccount.get(ticket.getAccount());
        if (present != null && present.identity.getSession() == ticket.getSession()) {
            return present;
        }
        GameCalls.Placed<A> avatar;
        Record secret;
        int secretBytes;
        Departed gone = state.departed.get(ticket.getAccount());
        // The time that has not been stored yet would be lost with the entry that this player takes the place of.
        Visit earlier =
                present != null ? present.visit() : gone != null && gone.getSavedAtUs() == 0 ? gone.getVisit() : null;
        if (present != null) {
            avatar = new GameCalls.Placed<>(present.avatar, present.position, present.avatarBytes);
            secret = present.secret;
            secretBytes = present.secretBytes;
            state.remove(present);
            outcome.endings.add(new RoundOutcome.Ending(present.id, withLastCommand(replaced(), present)));
        } else {
            Optional<SavedAvatar> saved = newestSave(join, ticket);
            secret = saved.map(snapshots::secretIn).orElse(null);
            secretBytes = measure(secret);
            avatar = calls.spawn(new Joining<>(
                    ticket.getName(),
                    saved.map(snapshots::avatarIn).map(calls::lendAvatar),
                    random,
                    state.settings.getSize()));
            makeRoom(StateSize.ofPlayer(avatar.storedBytes(), secretBytes), gone);
            if (secret == null && saved.isPresent() && !saved.get().getSecret().isEmpty()) {
                outcome.saveNotes.add(
                        "account " + ticket.getAccount() + " loses its secret, since the game no longer lists "
                                + RecordTable.storedName(saved.get().getSecret().toByteArray()));
            }
            state.departed.remove(ticket.getAccount());
        }
        PlayerState<A, I> player = new PlayerState<>(
                nextId(), join.getTicket(), avatar.avatar(), rules.spec().idle(), avatar.position());
        player.avatarBytes = avatar.storedBytes();
        player.secret = secret;
        player.secretBytes = secretBytes;
        player.joinedRound = state.round;
        if (earlier != null) {
            player.carryOn(earlier);
        }
        state.add(player);
        return player;
    }

    /** A secret whose record has gained fields may have outgrown its limit. */
    private int measure(@Nullable Record secret) {
        try {
            return secret == null || !state.isChecked()
                    ? 0
                    : rules.records().keep(secret, Limits.SAVED_RECORD_BYTES).storedBytes();
        } catch (IllegalArgumentException tooLarge) {
            throw RejectedException.malformed(String.valueOf(tooLarge.getMessage()));
        }
    }

    /** A player who comes back takes the place of its own entry, and so may use the room that is kept for growth. */
    private void makeRoom(long bytes, @Nullable Departed gone) {
        long total = state.playerBytes + bytes - (gone == null ? 0 : gone.getSerializedSize());
        if (state.isChecked() && total > (gone == null ? Limits.JOINING_PLAYERS_BYTES : Limits.STORED_PLAYERS_BYTES)) {
            throw new RefusedException(Cause.WORLD_FULL, "the world's state has no room for another avatar");
        }
        state.playerBytes = total;
    }

    /** Lets go of the players on whom the game has failed in this round. One who was just let in is turned away. */
    void removeFailed() {
        outcome.admissions.replaceAll(admitted -> {
            PlayerState<A, I> player = state.players.get(admitted.player());
            return player == null || player.removal == null || player.joinedRound != state.round
                    ? admitted
                    : new RoundOutcome.Admission(
                            admitted.member(), admitted.session(), admitted.attempt(), 0, player.removal);
        });
        for (PlayerState<A, I> player : List.copyOf(state.players.values())) {
            if (player.removal != null) {
                leave(player, player.removal);
            }
        }
    }

    /** Ids start again from 1 after the highest, past any that are still in use. */
    private int nextId() {
        do {
            state.lastPlayer = state.lastPlayer % Integer.MAX_VALUE + 1;
        } while (state.players.containsKey(state.lastPlayer));
        return state.lastPlayer;
    }

    /** A player who comes straight back holds a ticket that was issued before its last save landed. */
    private Optional<SavedAvatar> newestSave(Join join, TicketBody ticket) throws InvalidProtocolBufferException {
        Departed gone = state.departed.get(ticket.getAccount());
        if (gone != null && Tickets.bodyOf(gone.getTicket()).getSeat() > ticket.getAvatarSeat()) {
            return Optional.of(gone.getAvatar());
        }
        return join.getSavedAvatar().isEmpty()
                ? Optional.empty()
                : Optional.of(SavedAvatar.parseFrom(join.getSavedAvatar()));
    }

    void leave(PlayerState<A, I> player, Refusal why) {
        Refusal reason = withLastCommand(why, player);
        state.remove(player);
        state.depart(
                player.identity.getAccount(),
                Departed.newBuilder()
                        .setPlayer(player.id)
                        .setTicket(player.ticket)
                        .setAvatar(snapshots.save(player))
                        .setReason(reason)
                        .setVisit(player.visit())
                        .setRound(state.round)
                        .build());
        outcome.endings.add(new RoundOutcome.Ending(player.id, reason));
    }

    /** Takes no more of an account's tickets up to a seat, and lets its player go. */
    void revokeSeat(Release release) {
        state.revokedSeats.merge(
                release.getAccount(),
                RevokedSeat.newBuilder()
                        .setAccount(release.getAccount())
                        .setSeat(release.getSeat())
                        .setRound(Math.max(state.round, state.schedule.roundAt(release.getAtUs())))
                        .build(),
                (old, next) -> next.getSeat() > old.getSeat() ? next : old);
        PlayerState<A, I> player = state.byAccount.get(release.getAccount());
        if (player != null && player.identity.getSeat() <= release.getSeat()) {
            leave(player, RefusedException.refusal(Cause.REPLACED, "the account has moved to another world"));
        }
    }

    void markSaved(Saved saved) {
        Departed gone = state.departed.get(saved.getAccount());
        if (gone != null
                && gone.getSavedAtUs() == 0
                && Tickets.bodyOf(gone.getTicket()).getSeat() == saved.getSeat()) {
            state.depart(
                    saved.getAccount(),
                    gone.toBuilder()
                            .setSavedAtUs(Math.max(state.schedule.closesAtUs(state.round), saved.getAtUs()))
                            .build());
        }
    }

    /** Lets go of players who have been silent past the grace period, and of saves that nobody can need. */
    void expire() {
        long nowUs = state.schedule.closesAtUs(state.round);
        state.revokedSeats
                .values()
                .removeIf(revoked -> revoked.getRound() < state.schedule.roundAt(nowUs - KEEP_SAVED_US));
        long heardSince = state.schedule.roundAt(nowUs - state.settings.getGraceUs());
        for (PlayerState<A, I> player : List.copyOf(state.players.values())) {
            if (player.lastMoveRound < heardSince) {
                leave(
                        player,
                        RefusedException.refusal(
                                Cause.TIMED_OUT,
                                "no update arrived for " + state.settings.getGraceUs() / 1_000_000 + " s"));
            }
        }
        state.departed
                .values()
                .removeIf(gone -> gone.getSavedAtUs() != 0 && nowUs - gone.getSavedAtUs() > KEEP_SAVED_US);
    }

    private static Refusal replaced() {
        return RefusedException.refusal(Cause.REPLACED, "the account has joined again from elsewhere");
    }

    private static Refusal withLastCommand(Refusal reason, PlayerState<?, ?> player) {
        return reason.toBuilder()
                .setLastCommand(player.lastCommand)
                .addAllFailedCommands(player.failedCommands)
                .build();
    }
}
