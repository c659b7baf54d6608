package dev.ems.referee.engine.world;

import com.google.protobuf.ByteString;
import dev.ems.game.Entity;
import dev.ems.game.GameSpec;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.exchange.ExchangeTerms;
import dev.ems.protocol.internal.proto.Departed;
import dev.ems.protocol.internal.proto.EntityState;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.RevokedSeat;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TurnTable;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.round.RoundSchedule;
import dev.ems.referee.engine.turns.TurnWorld;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A world after some round. Only this package changes it. */
public final class WorldState<A extends Record, I extends Record> implements TurnWorld {
    WorldSettings settings;
    final long history;
    int rulesRevision = RulesRevision.CURRENT;
    /** In the order in which they joined. */
    final Map<Integer, PlayerState<A, I>> players = new LinkedHashMap<>();

    final Map<Long, PlayerState<A, I>> byAccount = new HashMap<>();
    final NavigableMap<Long, Departed> departed = new TreeMap<>();
    final NavigableMap<Long, RevokedSeat> revokedSeats = new TreeMap<>();
    final NavigableMap<Long, Entity<?>> entities = new TreeMap<>();

    long round;
    RoundSchedule schedule;

    @Nullable
    Record gameState;

    TurnTable table = TurnTable.getDefaultInstance();
    PastRounds<A> past = new PastRounds<>(List.of());

    /** Of the last round, and so of all before it. */
    long hash;

    /** What has changed among the departed since then. They can be many, so they are hashed only as they change. */
    final List<Departed> newlyDeparted = new ArrayList<>();

    int lastPlayer;
    long lastEntity;
    long lastEvent;

    /** The extra runs of {@code resolve} that searches for culprits have taken, less one for each round since. */
    int rerunDebt;

    /** What a checkpoint held that the game cannot read. It is carried along as it was stored. */
    List<EntityState> unreadEntities = List.of();

    ByteString unreadGameState = ByteString.EMPTY;

    // These follow from the rest.
    long entityBytes;
    long playerBytes;
    List<String> foundingNotes = List.of();

    private final GameSpec<A, I> spec;

    WorldState(GameSpec<A, I> spec, WorldSettings settings, long history, long round, RoundSchedule schedule) {
        this.spec = spec;
        this.settings = settings;
        this.history = history;
        this.round = round;
        this.schedule = schedule;
    }

    /** A state that can go its own way. It shares the game's records, which nothing changes. */
    public WorldState<A, I> copy() {
        WorldState<A, I> copy = new WorldState<>(spec, settings, history, round, schedule);
        copy.rulesRevision = rulesRevision;
        copy.table = table;
        copy.past = past;
        copy.hash = hash;
        players.values().forEach(player -> copy.add(player.copy()));
        copy.departed.putAll(departed);
        copy.revokedSeats.putAll(revokedSeats);
        copy.entities.putAll(entities);
        copy.gameState = gameState;
        copy.unreadEntities = unreadEntities;
        copy.unreadGameState = unreadGameState;
        copy.entityBytes = entityBytes;
        copy.lastPlayer = lastPlayer;
        copy.lastEntity = lastEntity;
        copy.lastEvent = lastEvent;
        copy.rerunDebt = rerunDebt;
        return copy;
    }

    /** Has a player's avatar sent with this round, whatever its inputs were. */
    @Override
    public void markConflict(int id) {
        PlayerState<A, I> player = players.get(id);
        if (player != null) {
            player.conflictRound = round;
        }
    }

    public @Nullable Record gameState() {
        return gameState;
    }

    void add(PlayerState<A, I> player) {
        players.put(player.id, player);
        byAccount.put(player.identity.getAccount(), player);
    }

    void depart(long account, Departed gone) {
        departed.put(account, gone);
        newlyDeparted.add(gone);
    }

    public long hash() {
        return hash;
    }

    void remove(PlayerState<A, I> player) {
        players.remove(player.id);
        byAccount.remove(player.identity.getAccount());
        player.gone = true;
    }

    @Override
    public WorldSettings settings() {
        return settings;
    }

    /** Empty in an open world. */
    public Optional<ExchangeTerms> terms() {
        return ExchangeTerms.of(settings, table.getDelayUs());
    }

    @Override
    public TurnTable table() {
        return table;
    }

    public TurnTable.PlayerTurns turnsOf(int player) {
        return table.getPlayersList().stream()
                .filter(turns -> turns.getPlayer() == player)
                .findAny()
                .orElse(TurnTable.PlayerTurns.getDefaultInstance());
    }

    /** How far an avatar has come, as clients count: the round or, in a world with turns, its last turn. */
    public long markOf(int player) {
        return settings.getExchange() == Exchange.OPEN
                ? round
                : turnsOf(player).getProgress().getRan();
    }

    @Override
    public double interestRadius() {
        return terms().map(terms -> terms.interestRadius(spec)).orElse(spec.interestRadius());
    }

    public double lineOfSight() {
        return interestRadius() * Limits.LINE_OF_SIGHT;
    }

    /** The epoch in which the world was last founded. */
    public long history() {
        return history;
    }

    /** One of {@link RulesRevision}'s. */
    public int rulesRevision() {
        return rulesRevision;
    }

    @Override
    public boolean strikesEveryForfeit() {
        return rulesRevision == RulesRevision.FIRST;
    }

    /** Whether what the game produces is checked and copied. */
    boolean isChecked() {
        return rulesRevision >= RulesRevision.SECOND;
    }

    /** For operators: what the checkpoint that this state was founded on held, and the game could not read. */
    public List<String> foundingNotes() {
        return foundingNotes;
    }

    @Override
    public long round() {
        return round;
    }

    public RoundSchedule schedule() {
        return schedule;
    }

    public long lastEvent() {
        return lastEvent;
    }

    /** The id of the player who joined last. */
    public int lastPlayer() {
        return lastPlayer;
    }

    @Override
    public Collection<PlayerState<A, I>> players() {
        return Collections.unmodifiableCollection(players.values());
    }

    @Override
    public @Nullable PlayerState<A, I> player(int id) {
        return players.get(id);
    }

    public @Nullable PlayerState<A, I> playerOf(long account) {
        return byAccount.get(account);
    }

    public @Nullable RevokedSeat revokedSeatOf(long account) {
        return revokedSeats.get(account);
    }

    /** How many players have left whose avatars are not known to be saved. */
    public int unsaved() {
        return (int) departed.values().stream()
                .filter(gone -> gone.getSavedAtUs() == 0)
                .count();
    }

    /** By account. */
    public Map<Long, Departed> departed() {
        return Collections.unmodifiableMap(departed);
    }

    public Map<Long, Entity<?>> entities() {
        return Collections.unmodifiableMap(entities);
    }

    /** The ticket of a player who is here, or who has left lately. */
    public Optional<Ticket> ticketOf(int id) {
        PlayerState<A, I> player = players.get(id);
        return player != null
                ? Optional.of(player.ticket)
                : departed.values().stream()
                        .filter(gone -> gone.getPlayer() == id)
                        .map(Departed::getTicket)
                        .findAny();
    }
}
