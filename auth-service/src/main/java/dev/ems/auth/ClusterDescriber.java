package dev.ems.auth;

import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.platform.grid.ServiceRole;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.protocol.internal.proto.ClusterDescription;
import java.util.List;

/** What {@code ems doctor} is told. It holds nothing that a guest could not find out. */
record ClusterDescriber(WorldStore worlds, ServiceDirectory directory, ClusterKeys keys) {
    private static final int MAX_WORLDS = 100;

    String ca() {
        return keys.ca();
    }

    ClusterDescription describe() {
        List<MirrorEntry> mirrors = directory.mirrors();
        ClusterDescription.Builder description = ClusterDescription.newBuilder()
                .setCa(ca())
                .setMasters(directory.addresses(ServiceRole.MASTER).size());
        mirrors.forEach(mirror ->
                description.addMirrorsBuilder().setMirror(mirror.name()).setAddress(mirror.playerAddress()));
        worlds.games().stream()
                .flatMap(game -> worlds.openTo(0, game).stream())
                .limit(MAX_WORLDS)
                .forEach(world -> description
                        .addWorldsBuilder()
                        .setName(world.name())
                        .setGame(world.game())
                        .setState(world.state().name())
                        .addAllMirrors(mirrors.stream()
                                .filter(mirror -> world.state() == StoredWorld.State.ASLEEP
                                        ? description.getMasters() > 0
                                                && mirror.games().contains(world.game())
                                        : mirror.serves(world.id()))
                                .map(MirrorEntry::name)
                                .toList()));
        return description.setNowEpochMs(System.currentTimeMillis()).build();
    }
}
