groups:
  - name: ems
    rules:
      - alert: EmsServiceDown
        expr: up{job=~"ems.*"} == 0
        for: 2m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} does not answer"}
      - alert: EmsNoMirrorServes
        expr: max(ems_auth_serving_mirrors) == 0 and max(ems_referee_worlds) > 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "Nobody can join, since no mirror serves a world"}
      - alert: EmsWorldStalled
        expr: max by (world) (changes(ems_world_confirmed_round[1m])) == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "The world {{ $labels.world }} confirms no rounds"}
      - alert: EmsGameFailed
        expr: ems_master_failed_worlds > 0
        labels: {severity: critical}
        annotations: {summary: "A world kept failing and has stopped; `ems admin failure WORLD` shows why"}
      - alert: EmsWorldRestarted
        expr: increase(ems_referee_failures_total[10m]) > 0
        labels: {severity: warning}
        annotations: {summary: "A world failed on {{ $labels.instance }}; its log has the stack"}
      - alert: EmsRoundsSlowed
        expr: max by (world) (ems_world_needed_round_seconds) > 0
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "The world {{ $labels.world }} has longer rounds, since its game is slow"}
      - alert: EmsMirrorsDisagree
        expr: increase(ems_referee_state_mismatches_total[10m]) > 0
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} differed from another mirror; is the game deterministic?"}
      - alert: EmsRoundsOverloaded
        expr: ems_world_round_work_seconds / ems_world_round_length_seconds > 0.7
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "The world {{ $labels.world }} takes over 70 % of each round"}
      - alert: EmsSavesWaiting
        expr: rate(ems_referee_unsent_total{what="store_call"}[2m]) > 0
        for: 3m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} cannot save; check PostgreSQL"}
      - alert: EmsLoginsFailing
        expr: sum(rate(ems_auth_calls_total{outcome=~"unavailable|overflow"}[5m])) / sum(rate(ems_auth_calls_total[5m])) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Over 5 % of the auth service's calls fail"}
      - alert: EmsServiceAbsent
        expr: >-
          label_replace(absent(ems_auth_drops_total), "service", "auth", "", "")
          or label_replace(absent(ems_master_failed_worlds), "service", "master", "", "")
          or label_replace(absent(ems_referee_worlds), "service", "referee", "", "")
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "No {{ $labels.service }} is running, or none is scraped"}
      - alert: EmsDatabaseLostWrites
        expr: increase(ems_referee_database_rollbacks_total[1h]) > 0
        labels: {severity: critical}
        annotations: {summary: "PostgreSQL has lost writes, as in a failover; the log of {{ $labels.instance }} says which"}
      - alert: EmsPrivateAddress
        expr: ems_referee_private_address == 1
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} sends players to a private address"}
      - alert: EmsCertificateExpires
        expr: min by (certificate) (ems_certificate_remaining_seconds) < 7 * 86400
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "The {{ $labels.certificate }} certificate expires within a week"}
      - alert: EmsClockWrong
        expr: abs(ems_clock_offset_seconds) > 5
        for: 2m
        labels: {severity: warning}
        annotations: {summary: "The clock of {{ $labels.instance }} differs from the database's"}
