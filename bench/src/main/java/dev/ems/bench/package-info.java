/** Benchmarks, which {@code bench/run} starts. No test times anything. */
@NullMarked
package dev.ems.bench;

import org.jspecify.annotations.NullMarked;
