package dev.ems.referee.engine.world;

import dev.ems.game.Position;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameCalls;
import dev.ems.protocol.internal.codec.ViewLag;
import dev.ems.protocol.internal.proto.Dot;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.Visit;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.referee.engine.turns.TurnWorld;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A player in a world's state. Only this package changes it. */
public final class PlayerState<A extends Record, I extends Record> implements TurnWorld.Participant {

    /** A command of the round, and its number in the session. */
    record Command(long number, Record value) {}

    final int id;
    final Ticket ticket;
    final TicketBody identity;

    long home;
    int attempt;
    A avatar;

    @Nullable
    Record secret;

    I input;
    long lastMoveRound;
    long lastCommand;
    boolean hearsOfFailedCommands;
    /** As far back as its client can be waiting, so that it learns of them on any mirror. */
    List<Long> failedCommands = List.of();

    long visit;
    long playedUs;
    List<Endpoint> endpoints = List.of();
    /** In a game that rewinds: its last claim, as the referees allowed it. */
    @Nullable
    ViewLag viewLag;

    // The rest follows from the rounds run, and is not part of the state.
    Position position;
    long conflictRound = -1;
    long joinedRound = -1;
    long secretRound = -1;
    long commandRound = -1;
    boolean gone;

    @Nullable
    StampedMove move;

    List<Command> commands = List.of();

    /** In the stored form. */
    int avatarBytes;

    int secretBytes;

    /** While a round runs: the avatar before the move that {@code resolve} has yet to see. */
    @Nullable
    A avatarBeforeMove;

    /** While a round runs: why the player will go at its end. The game no longer sees it. */
    @Nullable
    Refusal removal;

    PlayerState(int id, Ticket ticket, A avatar, I input, Position position) {
        this(id, ticket, Tickets.bodyOf(ticket), avatar, input, position);
    }

    private PlayerState(int id, Ticket ticket, TicketBody identity, A avatar, I input, Position position) {
        this.id = id;
        this.ticket = ticket;
        this.identity = identity;
        this.visit = identity.getSession();
        this.avatar = avatar;
        this.input = input;
        this.position = position;
    }

    public PlayerState<A, I> copy() {
        PlayerState<A, I> copy = new PlayerState<>(id, ticket, identity, avatar, input, position);
        copy.home = home;
        copy.attempt = attempt;
        copy.secret = secret;
        copy.lastMoveRound = lastMoveRound;
        copy.lastCommand = lastCommand;
        copy.endpoints = endpoints;
        copy.visit = visit;
        copy.playedUs = playedUs;
        copy.conflictRound = conflictRound;
        copy.commands = commands;
        copy.hearsOfFailedCommands = hearsOfFailedCommands;
        copy.failedCommands = failedCommands;
        copy.avatarBytes = avatarBytes;
        copy.secretBytes = secretBytes;
        copy.viewLag = viewLag;
        return copy;
    }

    void place(GameCalls.Placed<A> placed) {
        avatar = placed.avatar();
        position = placed.position();
        avatarBytes = placed.storedBytes();
    }

    void failCommand(long number) {
        failedCommands = Stream.concat(failedCommands.stream(), Stream.of(number))
                .sorted()
                .toList();
    }

    /** Takes the next command's number, and forgets the failures that the client must have heard of to send it. */
    void takeCommand() {
        lastCommand++;
        if (!failedCommands.isEmpty() && failedCommands.get(0) <= lastCommand - Limits.PENDING_COMMANDS) {
            failedCommands = List.copyOf(failedCommands.subList(1, failedCommands.size()));
        }
    }

    /** The numbers of the recent commands that had no effect, because the game failed on them. */
    public List<Long> failedCommands() {
        return failedCommands;
    }

    @Override
    public int id() {
        return id;
    }

    public Ticket ticket() {
        return ticket;
    }

    @Override
    public TicketBody identity() {
        return identity;
    }

    /** The member whose batches carry this player's updates. */
    @Override
    public long home() {
        return home;
    }

    /** The number of the hello that holds the session. */
    public int attempt() {
        return attempt;
    }

    public A avatar() {
        return avatar;
    }

    public @Nullable Record secret() {
        return secret;
    }

    /** The input that moved the avatar in the last round. */
    public I input() {
        return input;
    }

    public Visit visit() {
        return Visit.newBuilder()
                .setId(visit)
                .setAccount(identity.getAccount())
                .setWorld(identity.getWorld())
                .setPlayedUs(playedUs)
                .build();
    }

    /** Where it stands, for a map. */
    public Dot dot() {
        return Dot.newBuilder()
                .setPlayer(id)
                .setX((float) position.x())
                .setY((float) position.y())
                .setHome(home)
                .build();
    }

    void carryOn(Visit earlier) {
        visit = earlier.getId();
        playedUs = earlier.getPlayedUs();
    }

    /** Whether the last round ran an update that the player had signed for it. */
    public boolean movedInTime() {
        return move != null && !move.late();
    }

    /** The signed bytes of the last round's move, if it had one. */
    public byte @Nullable [] signedInput() {
        return move == null ? null : move.input();
    }

    /** Whether the last round showed that the player had moved while it seemed to hold an input. */
    public boolean brokeHold() {
        return move != null && move.hold() == StampedMove.Hold.BROKEN;
    }

    public Optional<ViewLag> viewLag() {
        return Optional.ofNullable(viewLag);
    }

    /** Whether a round went without the player's update. With turns, updates only show that the player is there. */
    public boolean wasLateIn(WorldState<?, ?> state) {
        return state.settings.getExchange() == Exchange.OPEN ? !movedInTime() : lastMoveRound < state.round - 1;
    }

    @Override
    public long lastMoveRound() {
        return lastMoveRound;
    }

    @Override
    public Position position() {
        return position;
    }

    public long lastCommand() {
        return lastCommand;
    }

    /** The commands applied in the last round. */
    public List<Record> commands() {
        return commands.stream().map(Command::value).toList();
    }

    /** Empty for a player who has no direct links. */
    public List<Endpoint> endpoints() {
        return endpoints;
    }

    /** The last round in which the avatar came out differently from what its owner's signed inputs give. */
    public long conflictRound() {
        return conflictRound;
    }

    /** The round that let it in, or -1 if that was before this mirror's first. */
    public long joinedRound() {
        return joinedRound;
    }

    /** The last round in which the secret changed. */
    public long secretRound() {
        return secretRound;
    }

    /** The last round in which a command was applied. */
    public long commandRound() {
        return commandRound;
    }

    public boolean isGone() {
        return gone;
    }
}
