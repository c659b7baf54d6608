/**
 * Decides which mirrors a world should live on. The referees move it there, by epochs.
 */
@NullMarked
package dev.ems.master.placement;

import org.jspecify.annotations.NullMarked;
