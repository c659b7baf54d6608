{{/* The environment of all three services. */}}
{{- define "ems.settings" -}}
{{- $all := dict
  "EMS_NODE_KEYS" "/run/ems/keys"
  "EMS_NODE_HAZELCASTDNS" "ems-grid"
  "EMS_NODE_HAZELCASTPORT" "5701"
  "EMS_NODE_PRIVATEPORT" "7000"
  "SERVER_PORT" "8080"
  "EMS_JAVA_OPTS" ""
  "LOGGING_STRUCTURED_FORMAT_CONSOLE" "ecs"
  "SPRING_DATASOURCE_URL" (required "set database.url to your PostgreSQL server's JDBC URL" .Values.database.url)
  "SPRING_DATASOURCE_USERNAME" .Values.database.user
  "EMS_WORLD_GAME" .Values.world.game
  "EMS_WORLD_MIRRORS" .Values.world.mirrors -}}
{{- range $name, $value := mergeOverwrite $all .Values.settings }}
{{ $name }}: {{ if kindIs "string" $value }}{{ quote $value }}{{ else }}{{ toJson $value | quote }}{{ end }}
{{- end }}
{{- end }}

{{/* A pod, up to its container's own environment. It takes the root, the component and the heap's share of memory. */}}
{{- define "ems.pod" -}}
{{- $values := .root.Values -}}
{{- $own := get $values .component -}}
metadata:
  labels:
    app.kubernetes.io/part-of: ems
    app.kubernetes.io/component: {{ .component }}
    {{- if ne .component "referee" }}
    ems-grid: member
    {{- end }}
  annotations:
    checksum/settings: {{ include "ems.settings" .root | sha256sum }}
spec:
  {{- if and (eq .component "referee") (not $values.referee.advertise) }}
  serviceAccountName: ems-referee
  automountServiceAccountToken: true
  {{- else }}
  automountServiceAccountToken: false
  {{- end }}
  # A Service named ems-auth would otherwise set EMS_AUTH_PORT.
  enableServiceLinks: false
  terminationGracePeriodSeconds: 30
  securityContext: {runAsNonRoot: true, runAsUser: 10001, runAsGroup: 10001, fsGroup: 10001, seccompProfile: {type: RuntimeDefault}}
  {{- range $key, $value := dict "imagePullSecrets" $values.image.pullSecrets "nodeSelector" $own.nodeSelector "tolerations" $own.tolerations }}
  {{- if $value }}
  {{ $key }}: {{ toJson $value }}
  {{- end }}
  {{- end }}
  topologySpreadConstraints:
    {{- range list "topology.kubernetes.io/zone" "kubernetes.io/hostname" }}
    - {topologyKey: {{ . }}, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/component: {{ $.component }}}}}
    {{- end }}
  volumes:
    - name: tmp
      emptyDir: {sizeLimit: 1Gi}
    - name: keys
      projected:
        defaultMode: 288 # 0440
        sources:
          - secret: {name: {{ $values.secrets.keys }}}
          {{- with $values.secrets.clusterCertificate }}
          - secret: {name: {{ . }}, items: [{key: ca.crt, path: ca.pem}, {key: tls.crt, path: service.pem}, {key: tls.key, path: service.key}]}
          {{- end }}
          {{- range .secrets }}
          - secret: {name: {{ . }}}
          {{- end }}
          {{- if and (eq .component "auth") $values.auth.certificateSecret }}
          - secret: {name: {{ $values.auth.certificateSecret }}, items: [{key: tls.crt, path: auth.pem}, {key: tls.key, path: auth.key}]}
          {{- end }}
  containers:
    - name: ems
      image: {{ printf "%s:%s" $values.image.repository ($values.image.tag | default .root.Chart.AppVersion) | quote }}
      args: [{{ .component }}]
      resources: {{ toJson $own.resources }}
      securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
      # Up to half an hour, since a new version may migrate a large database first.
      startupProbe:
        httpGet: {path: /actuator/health/liveness, port: metrics}
        periodSeconds: 2
        failureThreshold: 900
      livenessProbe:
        httpGet: {path: /actuator/health/liveness, port: metrics}
        timeoutSeconds: 5
      readinessProbe:
        httpGet: {path: /actuator/health/readiness, port: metrics}
        periodSeconds: 2
        timeoutSeconds: 2
      volumeMounts:
        - {name: keys, mountPath: /run/ems/keys, readOnly: true}
        - {name: tmp, mountPath: /tmp}
      envFrom:
        - configMapRef: {name: ems-settings}
      env:
        - {name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}
        - {name: EMS_NODE_HOST, value: $(POD_IP)}
        # All of the pod's addresses, since kubectl port-forward dials its loopback.
        - {name: SERVER_ADDRESS, value: 0.0.0.0}
        # Pods come and go, so the JVM must not remember their addresses for long.
        - name: EMS_JAVA_OPTS
          value: -XX:MaxRAMPercentage={{ .heapPercent }} -Dsun.net.inetaddr.ttl=2 -Dsun.net.inetaddr.negative.ttl=0 $(EMS_JAVA_OPTS)
{{- end }}

{{/* A workload's name, replicas and selector. */}}
{{- define "ems.workload" -}}
{{- $own := get .root.Values .component -}}
metadata:
  name: ems-{{ .component }}
  labels: {app.kubernetes.io/part-of: ems, app.kubernetes.io/component: {{ .component }}}
spec:
  {{- if and $own.replicas (not (dig "autoscaling" "enabled" false $own)) }}
  replicas: {{ $own.replicas }}
  {{- end }}
  selector:
    matchLabels: {app.kubernetes.io/component: {{ .component }}}
{{- end }}

{{- define "ems.disruptionBudget" -}}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: ems-{{ . }}
  labels: {app.kubernetes.io/part-of: ems}
spec:
  maxUnavailable: 1
  # A pod that serves nobody must not block the drain of its node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: {{ . }}}
{{- end }}
