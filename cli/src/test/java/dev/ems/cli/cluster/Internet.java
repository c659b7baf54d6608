package dev.ems.cli.cluster;

import java.util.ArrayList;
import java.util.List;

/** Two homes behind their routers, and a server's network between them, in namespaces that reach nothing else. */
final class Internet implements AutoCloseable {
    static final String SERVER = "198.18.0.1";
    static final String SERVER_6 = "fd18::1";

    private final String prefix = "ems" + ProcessHandle.current().pid() + "-";
    private final List<String> made = new ArrayList<>();

    void build() {
        for (String name : List.of("net", "router1", "router2", "home1", "home2")) {
            Machine.run("ip", "netns", "add", prefix + name);
            made.add(name);
            shell(name, "ip link set lo up");
        }
        shell(
                "net",
                "ip link add core type bridge; ip address add " + SERVER + "/24 dev core; ip address add " + SERVER_6
                        + "/64 dev core nodad; ip link set core up");
        for (int home = 1; home <= 2; home++) {
            shell(
                    "net",
                    "ip link add portN type veth peer name wan netns ProuterN; ip link set portN master core up; ip route add fd18:N::/64 via fd18::1N"
                            .replace("N", "" + home)
                            .replace("P", prefix));
            shell(
                    "router" + home,
                    """
                ip link add lan type veth peer name eth0 netns PhomeN; ip link set lan up; ip link set wan up
                ip address add 198.18.0.1N/24 dev wan; ip address add 192.168.N.1/24 dev lan
                ip address add fd18::1N/64 dev wan nodad; ip address add fd18:N::1/64 dev lan nodad; ip route add fd18:O::/64 via fd18::1O
                echo 1 > /proc/sys/net/ipv4/ip_forward; echo 1 > /proc/sys/net/ipv6/conf/all/forwarding""".replace("N", "" + home).replace("O", "" + (3 - home)).replace("P", prefix));
            shell("home" + home, """
                ip link set eth0 up; ip address add 192.168.N.2/24 dev eth0; ip address add fd18:N::2/64 dev eth0 nodad
                ip route add default via 192.168.N.1; ip route add default via fd18:N::1""".replace("N", "" + home));
        }
    }

    /** Makes both routers translate IPv4, and let in only answers, as a home router does. */
    void configure(String masquerade, String firstRule) {
        for (String router : List.of("router1", "router2")) {
            shell(router, """
                nft -f - <<END
                flush ruleset
                table ip nat {
                  chain out { type nat hook postrouting priority srcnat; oifname "wan" %s; }
                  chain in { type filter hook input priority filter; iifname "wan" drop; }
                }
                table inet wall {
                  chain through { type filter hook forward priority filter; %s; iifname "wan" ct state new drop; }
                }
                END""".formatted(masquerade, firstRule));
        }
    }

    void changeAddressOfHome1() {
        shell("router1", "ip address flush dev wan to 198.18.0.0/24; ip address add 198.18.0.99/24 dev wan");
    }

    List<String> inside(String name) {
        return List.of("ip", "netns", "exec", prefix + name);
    }

    private void shell(String name, String script) {
        Machine.run("ip", "netns", "exec", prefix + name, "sh", "-ec", script);
    }

    @Override
    public void close() {
        made.forEach(name -> Machine.run("ip", "netns", "delete", prefix + name));
    }
}
