/** Starts a service, with the beans that all three have. */
@NullMarked
package dev.ems.platform.service;

import org.jspecify.annotations.NullMarked;
