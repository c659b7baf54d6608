/**
 * Measures a crowd of players through the SDK's public listener, alike in virtual time and on real sockets.
 */
@NullMarked
package dev.ems.sim.internal.report;

import org.jspecify.annotations.NullMarked;
