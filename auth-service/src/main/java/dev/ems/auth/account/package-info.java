/**
 * Who a player is: names, passwords and login tokens. Every call blocks on the database.
 */
@NullMarked
package dev.ems.auth.account;

import org.jspecify.annotations.NullMarked;
