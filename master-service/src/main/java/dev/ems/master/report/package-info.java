/**
 * Connects the master's engines to the referees' report streams.
 */
@NullMarked
package dev.ems.master.report;

import org.jspecify.annotations.NullMarked;
