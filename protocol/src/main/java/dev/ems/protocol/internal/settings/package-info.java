/** Defaults and bounds for a world's settings. */
@NullMarked
package dev.ems.protocol.internal.settings;

import org.jspecify.annotations.NullMarked;
