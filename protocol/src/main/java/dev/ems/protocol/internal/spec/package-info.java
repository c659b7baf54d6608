/** What a game's spec holds beyond its API. */
@NullMarked
package dev.ems.protocol.internal.spec;

import org.jspecify.annotations.NullMarked;
