/** Lets players find, make and close worlds. */
@NullMarked
package dev.ems.auth.world;

import org.jspecify.annotations.NullMarked;
