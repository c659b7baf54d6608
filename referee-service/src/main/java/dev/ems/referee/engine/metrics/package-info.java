/** What a mirror counts. */
@NullMarked
package dev.ems.referee.engine.metrics;

import org.jspecify.annotations.NullMarked;
