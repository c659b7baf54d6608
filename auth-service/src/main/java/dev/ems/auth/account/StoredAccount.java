package dev.ems.auth.account;

/** A registered player or a guest. */
public record StoredAccount(long id, String name) {}
