/**
 * What every part of EMS agrees on: versions, limits and counted drops. Nothing under this package is public API, and
 * nothing in it does I/O.
 */
@NullMarked
package dev.ems.protocol.internal;

import org.jspecify.annotations.NullMarked;
