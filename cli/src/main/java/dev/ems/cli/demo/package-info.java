/**
 * {@code ems demo}: a cluster and its players in one command.
 */
@NullMarked
package dev.ems.cli.demo;

import org.jspecify.annotations.NullMarked;
