package dev.ems.client;

/**
 * An account that is logged in.
 *
 * @param token a secret that stands for the login. Keep it, and {@link EmsClient#renew} logs in with it
 */
public record Account(long id, String name, String token) {

    @Override
    public String toString() {
        return "Account[id=" + id + ", name=" + name + "]";
    }
}
