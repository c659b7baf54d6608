/**
 * A whole cluster on loopback, for development, the demo and tests.
 */
@NullMarked
package dev.ems.cli.dev;

import org.jspecify.annotations.NullMarked;
