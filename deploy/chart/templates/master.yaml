{{- $pod := dict "root" . "component" "master" "heapPercent" 45 "secrets" (list .Values.secrets.adminToken) -}}
# The master. Its metrics have a port of their own, so that the console can be exposed without them.
apiVersion: apps/v1
kind: Deployment
{{ include "ems.workload" $pod }}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    {{- include "ems.pod" $pod | nindent 4 }}
            - {name: MANAGEMENT_SERVER_PORT, value: "8081"}
            - {name: MANAGEMENT_SERVER_ADDRESS, value: 0.0.0.0}
          ports:
            - {name: console, containerPort: 8080}
            - {name: metrics, containerPort: 8081}
            - {name: hazelcast, containerPort: 5701}
            - {name: private, containerPort: 7000}
---
{{ include "ems.disruptionBudget" "master" }}
---
apiVersion: v1
kind: Service
metadata:
  name: ems-console
  labels: {app.kubernetes.io/part-of: ems}
spec:
  selector: {app.kubernetes.io/component: master}
  ports:
    - {name: console, port: 8080, targetPort: console}
