package dev.ems.cli.cluster;

import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A cloud's network beside two homes. Node N has the private address 10.0.0.1N, and its pods have 10.1.N.x. A gateway maps the
 * public 198.18.0.10N to it one to one, lets only port 7420 in, and balances port 7400 of 198.18.0.100 over the auth pods.
 */
final class CloudNetwork {
    static final String GATEWAY = "gateway";
    /** Where the database and the API server listen. */
    static final String MANAGED = "10.0.0.1";

    static final String BALANCER = "198.18.0.100";
    static final int NODES = 4;

    private final NatNamespaces namespaces;
    private int pods;

    CloudNetwork(NatNamespaces namespaces) throws IOException {
        this.namespaces = namespaces;
        namespaces.build();
        namespaces.configure("masquerade", "counter");
        namespaces.shell(
                "net",
                "ip link add cloud type veth peer name wan netns %d; ip link set cloud master core up"
                        .formatted(namespaces.add(GATEWAY)));
        namespaces.shell(GATEWAY, """
        echo 1 > /proc/sys/net/ipv4/ip_forward
        ip link set wan up
        ip address add %s/24 dev wan
        ip link add vpc type bridge
        ip address add %s/24 dev vpc
        ip link set vpc up
        nft -f - <<END
        table ip cloud {
          chain balancer { }
          chain in { type nat hook prerouting priority dstnat; jump balancer; }
          chain out { type nat hook postrouting priority srcnat; }
          chain through { type filter hook forward priority filter; iifname "wan" ct state new ct status ! dnat drop; }
          chain own { type filter hook input priority filter; iifname "wan" drop; }
        }
        END""".formatted(BALANCER, MANAGED));
        for (int node = 1; node <= NODES; node++) {
            addNode(node);
        }
    }

    private void addNode(int node) throws IOException {
        String variables = "n=%d holder=%d\n".formatted(node, namespaces.add("node" + node));
        namespaces.shell(GATEWAY, variables + """
        ip link add node$n type veth peer name eth0 netns $holder
        ip link set node$n master vpc up
        ip address add 198.18.0.10$n/24 dev wan
        ip route add 10.1.$n.0/24 via 10.0.0.1$n
        nft add rule cloud in ip daddr 198.18.0.10$n meta l4proto '{ tcp, udp }' th dport 7420 dnat to 10.0.0.1$n
        nft add rule cloud out oifname wan ip saddr "{ 10.0.0.1$n, 10.1.$n.0/24 }" snat to 198.18.0.10$n""");
        namespaces.shell("node" + node, variables + """
        echo 1 > /proc/sys/net/ipv4/ip_forward
        ip link set eth0 up
        ip address add 10.0.0.1$n/24 dev eth0
        ip route add default via 10.0.0.1
        ip link add pods type bridge
        ip address add 10.1.$n.1/24 dev pods
        ip link set pods up
        nft 'add table node; add chain node ports { type nat hook prerouting priority dstnat; }'""");
    }

    /** Makes a pod's namespace, whose name is the address that this returns. */
    String addPod(int node) throws IOException {
        String ip = "10.1." + node + "." + (++pods + 1);
        namespaces.shell(
                "node" + node,
                "ip link add pod%d type veth peer name eth0 netns %d; ip link set pod%1$d master pods up"
                        .formatted(pods, namespaces.add(ip)));
        namespaces.shell(
                ip,
                "ip link set eth0 up; ip address add %s/24 dev eth0; ip route add default via 10.1.%d.1"
                        .formatted(ip, node));
        return ip;
    }

    /** As the portmap plug-in does, which also forgets the flows to the port's last pod. */
    void mapHostPort(int node, String protocol, int hostPort, String target) {
        namespaces.shell("node" + node, """
        nft insert rule node ports ip daddr 10.0.0.1%d %s dport %d dnat to %s
        conntrack --delete --proto udp --dport %3$d 2>/dev/null || true""".formatted(node, protocol, hostPort, target));
    }

    void balance(List<String> podIps) {
        String targets = IntStream.range(0, podIps.size())
                .mapToObj(index -> index + " : " + podIps.get(index))
                .collect(Collectors.joining(", "));
        namespaces.shell(
                GATEWAY,
                "nft 'flush chain cloud balancer; add rule cloud balancer ip daddr %s tcp dport 7400 dnat to numgen inc mod %d map { %s }'"
                        .formatted(BALANCER, podIps.size(), targets));
    }

    /** Nothing comes from it any more, not even a reset. */
    void unplug(int node) {
        namespaces.shell(GATEWAY, "ip link set node" + node + " down");
    }
}
