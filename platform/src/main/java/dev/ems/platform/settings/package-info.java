/** Reads settings as people write them: in files, in the environment, as arguments and through the API. */
@NullMarked
package dev.ems.platform.settings;

import org.jspecify.annotations.NullMarked;
