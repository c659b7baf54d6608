# promtool test rules alerts.test.yml. In each case all is well for ten minutes, and then it is not.
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="ems",instance="a"}', values: 1x10 0x10}
    alert_rule_test:
      - {eval_time: 10m, alertname: EmsServiceDown}
      - eval_time: 20m
        alertname: EmsServiceDown
        exp_alerts:
          - exp_labels: {severity: warning, job: ems, instance: a}
            exp_annotations: {summary: "a does not answer"}
  - interval: 1m
    input_series:
      - {series: 'ems_auth_serving_mirrors', values: 2x10 0x10}
      - {series: 'ems_referee_worlds', values: 1x20}
    alert_rule_test:
      - {eval_time: 10m, alertname: EmsNoMirrorServes}
      - eval_time: 20m
        alertname: EmsNoMirrorServes
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Nobody can join, since no mirror serves a world"}
  - interval: 1m
    input_series:
      - {series: 'ems_world_confirmed_round{world="w"}', values: 0+1200x10 12000x10}
    alert_rule_test:
      - {eval_time: 10m, alertname: EmsWorldStalled}
      - eval_time: 20m
        alertname: EmsWorldStalled
        exp_alerts:
          - exp_labels: {severity: critical, world: w}
            exp_annotations: {summary: "The world w confirms no rounds"}
  - interval: 1m
    input_series:
      - {series: 'ems_master_failed_worlds', values: 0x10 1x10}
      - {series: 'ems_referee_failures_total{instance="a"}', values: 0x15 5x5}
      - {series: 'ems_world_needed_round_seconds{world="w",instance="a"}', values: 0x10 0.12x10}
    alert_rule_test:
      - {eval_time: 10m, alertname: EmsGameFailed}
      - {eval_time: 10m, alertname: EmsWorldRestarted}
      - {eval_time: 10m, alertname: EmsRoundsSlowed}
      - eval_time: 20m
        alertname: EmsGameFailed
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "A world kept failing and has stopped; `ems admin failure WORLD` shows why"}
      - eval_time: 20m
        alertname: EmsWorldRestarted
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "A world failed on a; its log has the stack"}
      - eval_time: 20m
        alertname: EmsRoundsSlowed
        exp_alerts:
          - exp_labels: {severity: warning, world: w}
            exp_annotations: {summary: "The world w has longer rounds, since its game is slow"}
  - interval: 1m
    input_series:
      - {series: 'ems_referee_state_mismatches_total{instance="a"}', values: 0x15 3x5}
    alert_rule_test:
      - {eval_time: 10m, alertname: EmsMirrorsDisagree}
      - eval_time: 20m
        alertname: EmsMirrorsDisagree
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "a differed from another mirror; is the game deterministic?"}
  - interval: 1m
    input_series:
      - {series: 'ems_world_round_work_seconds{world="w"}', values: 0.01x10 0.04x10}
      - {series: 'ems_world_round_length_seconds{world="w"}', values: 0.05x20}
    alert_rule_test:
      - {eval_time: 10m, alertname: EmsRoundsOverloaded}
      - eval_time: 20m
        alertname: EmsRoundsOverloaded
        exp_alerts:
          - exp_labels: {severity: warning, world: w}
            exp_annotations: {summary: "The world w takes over 70 % of each round"}
  - interval: 1m
    input_series:
      - {series: 'ems_referee_unsent_total{instance="a",what="store_call"}', values: 2x10 2+9x10}
    alert_rule_test:
      - {eval_time: 10m, alertname: EmsSavesWaiting}
      - eval_time: 20m
        alertname: EmsSavesWaiting
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, what: store_call}
            exp_annotations: {summary: "a cannot save; check PostgreSQL"}
  - interval: 1m
    input_series:
      - {series: 'ems_auth_calls_total{outcome="ok"}', values: 0+100x20}
      - {series: 'ems_auth_calls_total{outcome="unavailable"}', values: 0+1x10 10+90x10}
    alert_rule_test:
      - {eval_time: 10m, alertname: EmsLoginsFailing}
      - eval_time: 20m
        alertname: EmsLoginsFailing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Over 5 % of the auth service's calls fail"}
  - interval: 1m
    input_series:
      - {series: 'ems_auth_drops_total', values: 0x20}
      - {series: 'ems_master_failed_worlds', values: 0x10 stale}
      - {series: 'ems_referee_worlds', values: 1x20}
      - {series: 'ems_referee_database_rollbacks_total{instance="a"}', values: 0x10 1x10}
      - {series: 'ems_referee_private_address{instance="a"}', values: 0x10 1x10}
      - {series: 'ems_certificate_remaining_seconds{certificate="auth"}', values: 9000000x10 9000x10}
      - {series: 'ems_clock_offset_seconds{instance="a"}', values: 0x10 -9x10}
    alert_rule_test:
      - {eval_time: 10m, alertname: EmsServiceAbsent}
      - eval_time: 20m
        alertname: EmsServiceAbsent
        exp_alerts:
          - exp_labels: {severity: critical, service: master}
            exp_annotations: {summary: "No master is running, or none is scraped"}
      - {eval_time: 10m, alertname: EmsDatabaseLostWrites}
      - eval_time: 20m
        alertname: EmsDatabaseLostWrites
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "PostgreSQL has lost writes, as in a failover; the log of a says which"}
      - {eval_time: 10m, alertname: EmsPrivateAddress}
      - eval_time: 20m
        alertname: EmsPrivateAddress
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "a sends players to a private address"}
      - {eval_time: 10m, alertname: EmsCertificateExpires}
      - eval_time: 20m
        alertname: EmsCertificateExpires
        exp_alerts:
          - exp_labels: {severity: warning, certificate: auth}
            exp_annotations: {summary: "The auth certificate expires within a week"}
      - {eval_time: 10m, alertname: EmsClockWrong}
      - eval_time: 20m
        alertname: EmsClockWrong
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "The clock of a differs from the database's"}
