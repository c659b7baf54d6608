/** The papers' experiments, and their tables and charts. */
@NullMarked
package dev.ems.cli.sim.paper;

import org.jspecify.annotations.NullMarked;
