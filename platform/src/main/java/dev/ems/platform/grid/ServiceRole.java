package dev.ems.platform.grid;

/** What a Hazelcast member is. Referees are clients. */
public enum ServiceRole {
    AUTH,
    MASTER
}
