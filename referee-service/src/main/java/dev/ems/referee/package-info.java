/**
 * The referee service: its settings and its wiring.
 */
@NullMarked
package dev.ems.referee;

import org.jspecify.annotations.NullMarked;
