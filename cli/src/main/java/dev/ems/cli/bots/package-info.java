/**
 * {@code ems bots}: a crowd of players on the real SDK, and the report of what they saw.
 */
@NullMarked
package dev.ems.cli.bots;

import org.jspecify.annotations.NullMarked;
