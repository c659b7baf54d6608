# A cluster with monitoring, on this machine's loopback. From the repository's root:
#   ./ems keys deploy/keys && EMS_USER=$(id -u) docker compose --file deploy/compose.yaml up
# It uses the host's network, since a published port would hide players' addresses and so prevent direct links.
name: ems

x-service: &service
  image: ${EMS_IMAGE:-ems:0.1.0}
  network_mode: host
  user: ${EMS_USER:?set it to the user id that owns deploy/keys}
  read_only: true
  cap_drop: [ALL]
  tmpfs: ["/tmp:exec,mode=1777"]
  volumes: ["./keys:/run/ems/keys:ro"]
  environment: {EMS_NODE_KEYS: /run/ems/keys, EMS_JAVA_OPTS: -Xmx512m}
  depends_on: {postgres: {condition: service_healthy}}
  restart: unless-stopped

x-referee: &referee
  <<: *service
  # So that referees stop first, and can still save avatars.
  depends_on: {auth: {condition: service_started}}
  stop_grace_period: 30s

services:
  postgres:
    image: postgres:17
    network_mode: host
    command: [-c, listen_addresses=127.0.0.1]
    environment:
      POSTGRES_USER: ems
      POSTGRES_PASSWORD_FILE: /run/database.password
      POSTGRES_INITDB_ARGS: --auth-host=scram-sha-256
    volumes: ["postgres:/var/lib/postgresql/data", "./keys/database.password:/run/database.password:ro"]
    healthcheck: {test: [CMD, pg_isready, --host=127.0.0.1], interval: 2s, retries: 30}
  auth:
    <<: *service
    command: [auth]
  master:
    <<: *service
    command: [master, --ems.world.mirrors=2, "--ems.world.game=${EMS_GAME:-arena}"]
  referee-1:
    <<: *referee
    command: [referee, --ems.referee.name=referee-1]
  referee-2:
    <<: *referee
    command: [referee, --ems.referee.name=referee-2, --ems.referee.port=7430, --ems.node.private-port=7431, --server.port=8430]
  prometheus:
    image: prom/prometheus:v3.5.0
    network_mode: host
    command: [--config.file=/etc/prometheus/prometheus.yml, --web.listen-address=127.0.0.1:9090]
    volumes: ["./prometheus:/etc/prometheus:ro"]
  grafana:
    image: grafana/grafana:12.1.0
    network_mode: host
    environment:
      GF_SERVER_HTTP_ADDR: 127.0.0.1
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    volumes: ["./grafana/provisioning:/etc/grafana/provisioning:ro", "./grafana/dashboards:/dashboards:ro"]

volumes:
  postgres:
