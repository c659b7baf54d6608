/**
 * Stores verdicts with their evidence, and suspicions.
 */
@NullMarked
package dev.ems.master.verdict;

import org.jspecify.annotations.NullMarked;
