package dev.ems.client;

/**
 * An account that is logged in.
 *
 * @param token a secret that stands for the login
 */
public record Account(long id, String name, String token) {

    @Override
    public String toString() {
        return "Account[id=" + id + ", name=" + name + "]";
    }
}
