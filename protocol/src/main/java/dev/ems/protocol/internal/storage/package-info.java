/** What the services and the simulator must agree on about a stored world: its saves, and its failures. */
@NullMarked
package dev.ems.protocol.internal.storage;

import org.jspecify.annotations.NullMarked;
