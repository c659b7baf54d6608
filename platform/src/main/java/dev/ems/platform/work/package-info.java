/**
 * Threads with bounded queues, and what they report when work fails.
 */
@NullMarked
package dev.ems.platform.work;

import org.jspecify.annotations.NullMarked;
