/** Checks what a cluster has handed out, without the cluster. */
@NullMarked
package dev.ems.cli.evidence;

import org.jspecify.annotations.NullMarked;
