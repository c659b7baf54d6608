/** The part that an auth or master replica plays in the referees' leases. */
@NullMarked
package dev.ems.platform.lease;

import org.jspecify.annotations.NullMarked;
