/**
 * The client SDK. Start at {@link dev.ems.client.EmsClient}. No method blocks, so all of it is safe to call from a
 * render loop. Futures complete on the SDK's network thread, which their callbacks must not hold up.
 */
@NullMarked
package dev.ems.client;

import org.jspecify.annotations.NullMarked;
