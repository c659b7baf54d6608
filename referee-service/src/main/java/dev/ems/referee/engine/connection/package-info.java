/**
 * The players connected to this mirror: letting them in, their encrypted links, and the checks and stamps on their
 * updates.
 */
@NullMarked
package dev.ems.referee.engine.connection;

import org.jspecify.annotations.NullMarked;
