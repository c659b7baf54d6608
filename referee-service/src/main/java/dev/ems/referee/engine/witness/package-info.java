/**
 * The mirror's side of catching cheats: it passes witness reports to the master (MRS), and fetches the signed updates
 * that the master asks for.
 */
@NullMarked
package dev.ems.referee.engine.witness;

import org.jspecify.annotations.NullMarked;
