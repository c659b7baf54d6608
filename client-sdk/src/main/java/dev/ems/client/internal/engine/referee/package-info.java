/** The link to the referee, and the clock that the client learns from it. */
@NullMarked
package dev.ems.client.internal.engine.referee;

import org.jspecify.annotations.NullMarked;
