/** A mirror's handling of its clients' commitments and reveals, on their way to a batch and to the master. */
@NullMarked
package dev.ems.referee.engine.exchange;

import org.jspecify.annotations.NullMarked;
