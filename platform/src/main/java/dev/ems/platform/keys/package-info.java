/**
 * A cluster's certificates and ticket keys, and the folder that holds them.
 */
@NullMarked
package dev.ems.platform.keys;

import org.jspecify.annotations.NullMarked;
