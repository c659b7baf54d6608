package dev.ems.platform.grid;

/** What a service is. Referees are clients of Hazelcast, and the others its members. */
public enum ServiceRole {
    AUTH,
    MASTER,
    REFEREE
}
