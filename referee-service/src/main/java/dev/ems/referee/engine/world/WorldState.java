package dev.ems.referee.engine.world;

import dev.ems.game.Entity;
import dev.ems.protocol.internal.proto.Bar;
import dev.ems.protocol.internal.proto.Departed;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.round.Schedule;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A world after some round. Only this package changes it. */
public final class WorldState<A extends Record, I extends Record> {
    WorldSettings settings;
    final long history;
    /** In the order in which they joined. */
    final Map<Integer, Resident<A, I>> players = new LinkedHashMap<>();

    final Map<Long, Resident<A, I>> byAccount = new HashMap<>();
    final NavigableMap<Long, Departed> departed = new TreeMap<>();
    final NavigableMap<Long, Bar> bars = new TreeMap<>();
    final NavigableMap<Long, Entity<?>> entities = new TreeMap<>();

    long round;
    Schedule schedule;

    @Nullable
    Record gameState;

    int lastPlayer;
    long lastEntity;
    long lastEvent;

    WorldState(WorldSettings settings, long history, long round, Schedule schedule) {
        this.settings = settings;
        this.history = history;
        this.round = round;
        this.schedule = schedule;
    }

    /** A state that can go its own way. It shares the game's records, which are immutable. */
    public WorldState<A, I> copy() {
        WorldState<A, I> copy = new WorldState<>(settings, history, round, schedule);
        players.values().forEach(player -> copy.add(player.copy()));
        copy.departed.putAll(departed);
        copy.bars.putAll(bars);
        copy.entities.putAll(entities);
        copy.gameState = gameState;
        copy.lastPlayer = lastPlayer;
        copy.lastEntity = lastEntity;
        copy.lastEvent = lastEvent;
        return copy;
    }

    /** Has a player's avatar sent with this round, whatever its inputs were. */
    public void markConflict(int id) {
        Resident<A, I> player = players.get(id);
        if (player != null) {
            player.conflictRound = round;
        }
    }

    public @Nullable Record gameState() {
        return gameState;
    }

    void add(Resident<A, I> player) {
        players.put(player.id, player);
        byAccount.put(player.identity.getAccount(), player);
    }

    void remove(Resident<A, I> player) {
        players.remove(player.id);
        byAccount.remove(player.identity.getAccount());
        player.gone = true;
    }

    public WorldSettings settings() {
        return settings;
    }

    /** The epoch in which the world was last founded. */
    public long history() {
        return history;
    }

    public long round() {
        return round;
    }

    public Schedule schedule() {
        return schedule;
    }

    public long lastEvent() {
        return lastEvent;
    }

    public Collection<Resident<A, I>> players() {
        return Collections.unmodifiableCollection(players.values());
    }

    public @Nullable Resident<A, I> player(int id) {
        return players.get(id);
    }

    public @Nullable Resident<A, I> playerOf(long account) {
        return byAccount.get(account);
    }

    public @Nullable Bar barOn(long account) {
        return bars.get(account);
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
        Resident<A, I> player = players.get(id);
        return player != null
                ? Optional.of(player.ticket)
                : departed.values().stream()
                        .filter(gone -> gone.getPlayer() == id)
                        .map(Departed::getTicket)
                        .findAny();
    }
}
