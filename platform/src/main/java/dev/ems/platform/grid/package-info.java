/**
 * Live cluster state in Hazelcast: which services run, and the mirror directory. Nothing depends on it for safety.
 * Every call may block, so none belongs on a world's thread.
 */
@NullMarked
package dev.ems.platform.grid;

import org.jspecify.annotations.NullMarked;
