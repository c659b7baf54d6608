package dev.ems.master.engine;

import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Suspicion;

/** What a {@link MasterEngine} asks of its surroundings. No method may block or call back into the engine. */
public interface MasterOutput {

    /** Sends a directive to a mirror. It may be lost: the engine repeats what matters. */
    void direct(String mirror, Directive directive);

    /** Stores a conviction. Another replica may convict the same session, so storing must be idempotent. */
    void convict(Verdict verdict);

    void suspect(long world, Suspicion suspicion);

    /** Tells operators that the engine has asked for a new round length, and why. */
    void retuned(long world, int roundUs, String reason);
}
