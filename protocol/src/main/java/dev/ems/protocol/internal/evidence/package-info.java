/** Evidence that a player has told two stories: how it is made, checked and kept in a file. */
@NullMarked
package dev.ems.protocol.internal.evidence;

import org.jspecify.annotations.NullMarked;
