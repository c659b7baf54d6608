{{- $pod := dict "root" . "component" "referee" "heapPercent" 60 "secrets" list -}}
# The referees, one on a node. A host port gives each its own address, and keeps the players' addresses, which a
# Service would not. An upgrade takes one at a time, and a new one is ready only once it serves its worlds.
apiVersion: apps/v1
kind: StatefulSet
{{ include "ems.workload" $pod }}
  serviceName: ems-referee
  # So that a pod on a lost node holds up no other.
  podManagementPolicy: Parallel
  template:
    {{- include "ems.pod" $pod | nindent 4 }}
            - {name: EMS_REFEREE_NAME, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
            - {name: EMS_REFEREE_HOST, value: 0.0.0.0}
            - {name: EMS_REFEREE_DIVERGEDFOLDER, value: /tmp/diverged}
            - {name: HOST_IP, valueFrom: {fieldRef: {fieldPath: status.hostIP}}}
            {{- with .Values.referee.advertise }}
            - {name: EMS_REFEREE_ADVERTISE, value: {{ quote . }}}
            {{- else }}
            - {name: EMS_REFEREE_KUBERNETESNODE, valueFrom: {fieldRef: {fieldPath: spec.nodeName}}}
            {{- end }}
          ports:
            - {name: players-tcp, containerPort: 7420, hostPort: 7420, protocol: TCP}
            - {name: players-udp, containerPort: 7420, hostPort: 7420, protocol: UDP}
            - {name: metrics, containerPort: 8080}
            - {name: private, containerPort: 7000}
---
{{ include "ems.disruptionBudget" "referee" }}
