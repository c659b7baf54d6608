/** What the engine asks of its surroundings, and the hooks through which a hostile client departs from the protocol. */
@NullMarked
package dev.ems.client.internal.engine.output;

import org.jspecify.annotations.NullMarked;
