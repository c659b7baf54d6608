package dev.ems.cli.dev;

import dev.ems.auth.AuthApplication;
import dev.ems.master.MasterApplication;
import dev.ems.platform.service.ServiceLauncher;
import dev.ems.referee.RefereeApplication;
import java.util.List;
import java.util.Map;

/**
 * One service of a local cluster.
 *
 * @param role {@code auth}, {@code master} or {@code referee}
 * @param playerPorts the ports that players reach, for TCP and, on a referee, UDP
 * @param http the base URL of its {@code /actuator}
 * @param settings its Spring settings
 */
record ServiceSpec(String role, String id, List<Integer> playerPorts, String http, Map<String, String> settings) {
    static final String AUTH = "auth";
    static final String MASTER = "master";
    static final String REFEREE = "referee";

    static ServiceLauncher service(String role) {
        return switch (role) {
            case AUTH -> AuthApplication.SERVICE;
            case MASTER -> MasterApplication.SERVICE;
            case REFEREE -> RefereeApplication.SERVICE;
            default -> throw new IllegalArgumentException("no such role: " + role);
        };
    }

    boolean is(String wanted) {
        return role.equals(wanted);
    }

    List<String> arguments() {
        return settings.entrySet().stream()
                .map(setting -> "--" + setting.getKey() + "=" + setting.getValue())
                .toList();
    }
}
