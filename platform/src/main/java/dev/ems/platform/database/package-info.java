/**
 * The PostgreSQL schema, and the table of worlds that all three services read.
 */
@NullMarked
package dev.ems.platform.database;

import org.jspecify.annotations.NullMarked;
