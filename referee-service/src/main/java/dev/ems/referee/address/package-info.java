/** Works out the address that a mirror gives its players. */
@NullMarked
package dev.ems.referee.address;

import org.jspecify.annotations.NullMarked;
