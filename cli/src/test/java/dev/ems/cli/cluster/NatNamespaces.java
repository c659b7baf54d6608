package dev.ems.cli.cluster;

import java.io.IOException;
import java.util.List;

/** Two homes behind their routers, and a server's network between them. */
final class NatNamespaces extends Namespaces {
    static final String SERVER = "198.18.0.1";
    static final String SERVER_6 = "fd18::1";

    void build() throws IOException {
        add("net");
        shell("net", """
            ip link add core type bridge
            ip address add %s/24 dev core
            ip address add %s/64 dev core nodad
            ip link set core up""".formatted(SERVER, SERVER_6));
        for (int home = 1; home <= 2; home++) {
            String variables = "n=%d other=%d router=%d home=%d\n"
                    .formatted(home, 3 - home, add("router" + home), add("home" + home));
            shell("net", variables + """
                ip link add port$n type veth peer name wan netns $router
                ip link set port$n master core up
                ip route add fd18:$n::/64 via fd18::1$n""");
            shell("router" + home, variables + """
                ip link add lan type veth peer name eth0 netns $home
                ip link set lan up
                ip link set wan up
                ip address add 198.18.0.1$n/24 dev wan
                ip address add 192.168.$n.1/24 dev lan
                ip address add fd18::1$n/64 dev wan nodad
                ip address add fd18:$n::1/64 dev lan nodad
                ip route add fd18:$other::/64 via fd18::1$other
                echo 1 > /proc/sys/net/ipv4/ip_forward
                echo 1 > /proc/sys/net/ipv6/conf/all/forwarding""");
            shell("home" + home, variables + """
                ip link set eth0 up
                ip address add 192.168.$n.2/24 dev eth0
                ip address add fd18:$n::2/64 dev eth0 nodad
                ip route add default via 192.168.$n.1
                ip route add default via fd18:$n::1""");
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

    /** Drops every packet of the TCP connections that are open now, and tells neither end. New ones work. */
    void silenceStreamsOfHome1() {
        shell("router1", """
            nft -f - <<END
            table inet silence {
              chain through {
                type filter hook forward priority filter
                tcp flags == syn ct mark set 1
                meta l4proto tcp ct mark 0 drop
              }
            }
            END""");
    }
}
