/** What the mirrors are doing now, and what they did in the last minutes. */
@NullMarked
package dev.ems.master.live;

import org.jspecify.annotations.NullMarked;
