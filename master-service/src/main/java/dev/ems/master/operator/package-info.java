/** Who may use the console, and what they have done. */
@NullMarked
package dev.ems.master.operator;

import org.jspecify.annotations.NullMarked;
