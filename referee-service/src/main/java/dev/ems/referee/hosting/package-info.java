/**
 * Starts and stops the worlds that are placed on this mirror, and tells the cluster and operators how they are.
 */
@NullMarked
package dev.ems.referee.hosting;

import org.jspecify.annotations.NullMarked;
