/**
 * Exports what engines count to Micrometer.
 */
@NullMarked
package dev.ems.platform.metrics;

import org.jspecify.annotations.NullMarked;
