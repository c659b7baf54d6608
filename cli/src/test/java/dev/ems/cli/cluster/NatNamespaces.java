package dev.ems.cli.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Two homes behind their routers, and a server's network between them, in namespaces that reach nothing else.
 *
 * <p>The namespaces have no names. Each is held by a process that ends when its input closes, and whatever runs inside
 * ends with its parent, so even {@code kill -9} of the tests leaves none behind.
 */
final class NatNamespaces implements AutoCloseable {
    static final String SERVER = "198.18.0.1";
    static final String SERVER_6 = "fd18::1";

    private static final List<String> AS_IS = List.of("unshare", "--net");

    /** Gives an ordinary user the privilege, where the system allows that. */
    private static final List<String> AS_OWN_ROOT = List.of("unshare", "--user", "--map-root-user", "--net");

    private final Map<String, Process> holders = new LinkedHashMap<>();
    private final boolean privileged = works(AS_IS);

    boolean isPossible() {
        return privileged || works(AS_OWN_ROOT);
    }

    void build() throws IOException {
        hold("net", privileged ? AS_IS : AS_OWN_ROOT);
        shell("net", """
            ip link add core type bridge
            ip address add %s/24 dev core
            ip address add %s/64 dev core nodad
            ip link set core up""".formatted(SERVER, SERVER_6));
        for (int home = 1; home <= 2; home++) {
            String variables = "n=%d other=%d router=%d home=%d\n"
                    .formatted(
                            home,
                            3 - home,
                            hold("router" + home, join(inside("net"), AS_IS)),
                            hold("home" + home, join(inside("net"), AS_IS)));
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

    /** What to put before a command to run it there. */
    List<String> inside(String name) {
        return join(
                join(
                        List.of("nsenter", "--target", "" + holders.get(name).pid(), "--net"),
                        privileged ? List.of() : List.of("--user", "--preserve-credentials")),
                List.of("setpriv", "--pdeathsig", "TERM"));
    }

    /** Returns the holder's process id, once it is in its new namespace. */
    private long hold(String name, List<String> unshare) throws IOException {
        Process holder = new ProcessBuilder(
                        join(unshare, List.of("sh", "-ec", "ip link set lo up; echo held; exec cat")))
                .redirectErrorStream(true)
                .start();
        assertThat(holder.inputReader(UTF_8).readLine()).isEqualTo("held");
        holders.put(name, holder);
        return holder.pid();
    }

    private void shell(String name, String script) {
        TestProcesses.run(join(inside(name), List.of("sh", "-ec", script)).toArray(String[]::new));
    }

    private static boolean works(List<String> unshare) {
        try {
            return new ProcessBuilder(join(unshare, List.of("sh", "-c", "ip link set lo up && nft --version")))
                            .start()
                            .onExit()
                            .join()
                            .exitValue()
                    == 0;
        } catch (IOException noSuchProgram) {
            return false;
        }
    }

    private static List<String> join(List<String> first, List<String> second) {
        return Stream.concat(first.stream(), second.stream()).toList();
    }

    @Override
    public void close() {
        holders.values().forEach(Process::destroy);
        holders.values().forEach(holder -> holder.onExit().join());
    }
}
