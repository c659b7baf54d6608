/** One session: finding a mirror, sending commands, and handing each message to the part that it is for. */
@NullMarked
package dev.ems.client.internal.engine.session;

import org.jspecify.annotations.NullMarked;
