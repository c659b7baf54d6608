/** How the API finds its implementation, so that neither depends on the other both ways. */
@NullMarked
package dev.ems.client.internal.spi;

import org.jspecify.annotations.NullMarked;
