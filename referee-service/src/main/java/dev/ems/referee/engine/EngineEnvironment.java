package dev.ems.referee.engine;

import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.referee.engine.epoch.MemberLease;
import dev.ems.referee.engine.lag.LagHistory;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import java.util.random.RandomGenerator;

/**
 * What an engine has from its start, and builds each of its replicas with. The replica hands each part only what that needs.
 *
 * @param entropy a secure source, for link keys
 */
record EngineEnvironment<A extends Record, I extends Record>(
        WorldDefinition world,
        GameRules<A, I> rules,
        Signatures signatures,
        RandomGenerator entropy,
        RefereeOutput output,
        RefereeMetrics metrics,
        MemberLease lease,
        LagHistory lag) {}
