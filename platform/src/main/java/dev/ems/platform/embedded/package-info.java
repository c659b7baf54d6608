/**
 * A real PostgreSQL for development and tests, from Zonky's binaries. Zonky's own launcher is made for throwaway
 * databases: it trusts every local user, and leaves the server running when its JVM is killed. So this package runs
 * the binaries itself.
 */
@NullMarked
package dev.ems.platform.embedded;

import org.jspecify.annotations.NullMarked;
