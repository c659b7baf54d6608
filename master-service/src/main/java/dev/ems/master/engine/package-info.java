/**
 * The master's logic for one world, without I/O: reports and time go in, directives and verdicts come out. One thread
 * owns an engine.
 */
@NullMarked
package dev.ems.master.engine;

import org.jspecify.annotations.NullMarked;
