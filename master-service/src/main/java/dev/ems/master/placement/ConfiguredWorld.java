package dev.ems.master.placement;

import dev.ems.master.operator.AuditLog;
import dev.ems.master.operator.Operator;
import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.startup.StartupFailure;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.transaction.support.TransactionOperations;

/** The world that the master's own settings define. */
public final class ConfiguredWorld {
    private static final Logger LOG = LoggerFactory.getLogger(ConfiguredWorld.class);

    /** No stored operator can have this name. */
    private static final Operator CONFIGURATION = new Operator("(configuration)", Operator.Role.ADMIN);

    private final AuditLog audit;
    private final WorldPlan plan;
    private final WorldStore worlds;
    private final WorldEditor editor;
    private final TransactionOperations transaction;
    private boolean defined;

    public ConfiguredWorld(
            WorldProperties properties, JdbcClient jdbc, TransactionOperations transaction, AuditLog audit) {
        this.audit = audit;
        try {
            this.plan = properties.plan();
        } catch (IllegalArgumentException e) {
            throw new StartupFailure("bad setting under ems.world: " + e.getMessage(), e);
        }
        this.worlds = new WorldStore(jdbc);
        this.editor = new WorldEditor(jdbc);
        this.transaction = transaction;
    }

    /** Creates it or brings it up to date, once. Call it again, from one thread, since a world of its name may still be closing. */
    public void define() {
        if (!defined) {
            defined = Boolean.TRUE.equals(transaction.execute(status -> tryToDefine()));
        }
    }

    private boolean tryToDefine() {
        if (worlds.find(plan.name()).isEmpty()) {
            worlds.create(plan, 0);
        }
        StoredWorld world = editor.lock(plan.name());
        if (world.state() == StoredWorld.State.CLOSING) {
            return false;
        }
        if (!world.game().equals(plan.settings().getGame())) {
            throw new StartupFailure("the world '" + plan.name()
                    + "' exists and runs another game; choose another name with ems.world.name");
        }
        List<AuditLog.Change> changes =
                AuditLog.Change.between(WorldProperties.of(world.plan(), ""), editor.configure(world, plan, LOG::warn));
        if (!changes.isEmpty()) {
            audit.change(CONFIGURATION, "change world", plan.name(), "", () -> changes);
        }
        // A restart may have brought the fix.
        worlds.reopen(plan.name());
        return true;
    }
}
