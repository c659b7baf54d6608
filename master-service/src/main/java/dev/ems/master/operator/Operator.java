package dev.ems.master.operator;

/** Somebody who has signed in. */
public record Operator(String name, Role role) {
    /** A viewer reads. An admin also acts, and gets what is personal or secret. */
    public enum Role {
        VIEWER,
        ADMIN
    }
}
