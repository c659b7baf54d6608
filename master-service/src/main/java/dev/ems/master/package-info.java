/**
 * The master service: its settings and its wiring.
 */
@NullMarked
package dev.ems.master;

import org.jspecify.annotations.NullMarked;
