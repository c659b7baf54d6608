{{- $pod := dict "root" . "component" "auth" "heapPercent" 35 "secrets" (list .Values.secrets.ticketKey) -}}
# The auth service, which players reach through a load balancer.
apiVersion: apps/v1
kind: Deployment
{{ include "ems.workload" $pod }}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    {{- include "ems.pod" $pod | nindent 4 }}
            - {name: EMS_AUTH_HOST, value: 0.0.0.0}
            {{- if .Values.auth.certificateSecret }}
            - {name: EMS_AUTH_CERTIFICATE, value: /run/ems/keys/auth.pem}
            - {name: EMS_AUTH_CERTIFICATEKEY, value: /run/ems/keys/auth.key}
            {{- end }}
          ports:
            - {name: players, containerPort: 7400}
            - {name: metrics, containerPort: 8080}
            - {name: hazelcast, containerPort: 5701}
            - {name: private, containerPort: 7000}
          lifecycle:
            # Until the load balancer has stopped sending logins here.
            preStop: {sleep: {seconds: 5}}
---
{{ include "ems.disruptionBudget" "auth" }}
---
apiVersion: v1
kind: Service
metadata:
  name: ems-auth
  labels: {app.kubernetes.io/part-of: ems}
  annotations:
    {{- toYaml .Values.auth.service.annotations | nindent 4 }}
spec:
  type: {{ .Values.auth.service.type }}
  {{- if ne .Values.auth.service.type "ClusterIP" }}
  # Keeps players' addresses, by which logins are limited.
  externalTrafficPolicy: Local
  {{- end }}
  selector: {app.kubernetes.io/component: auth}
  ports:
    - {name: players, port: 7400, targetPort: players}
