/** {@code ems doctor}, which checks a deployment from where a player stands. */
@NullMarked
package dev.ems.cli.doctor;

import org.jspecify.annotations.NullMarked;
