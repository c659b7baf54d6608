/**
 * The auth service: its settings, its wiring and its two gRPC ports.
 */
@NullMarked
package dev.ems.auth;

import org.jspecify.annotations.NullMarked;
