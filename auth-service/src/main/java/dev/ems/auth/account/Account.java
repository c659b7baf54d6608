package dev.ems.auth.account;

/** A registered player or a guest. */
public record Account(long id, String name) {}
