/** The example games, and how they feel: measured on what a view returns at 60 frames a second. */
@NullMarked
package dev.ems.cli.examples;

import org.jspecify.annotations.NullMarked;
