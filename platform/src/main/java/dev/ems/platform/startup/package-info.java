/**
 * Starting a service, and saying in one line why it did not start.
 */
@NullMarked
package dev.ems.platform.startup;

import org.jspecify.annotations.NullMarked;
