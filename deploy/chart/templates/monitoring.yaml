{{- if .Values.monitoring.enabled -}}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: ems
  labels: {{ toJson .Values.monitoring.labels }}
spec:
  selector:
    matchLabels: {ems-metrics: all}
  endpoints:
    - {port: metrics, path: /actuator/prometheus, interval: 15s}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: ems
  labels: {{ toJson .Values.monitoring.labels }}
spec:
  {{- .Files.Get "files/alerts.yml" | trim | nindent 2 }}
{{- end }}
