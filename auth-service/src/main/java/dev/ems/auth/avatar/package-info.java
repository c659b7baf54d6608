/**
 * Saved avatars, and the seats that order their saves.
 */
@NullMarked
package dev.ems.auth.avatar;

import org.jspecify.annotations.NullMarked;
