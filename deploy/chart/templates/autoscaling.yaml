{{- with .Values.referee.autoscaling }}
{{- if .enabled }}
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: ems-referee
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: StatefulSet, name: ems-referee}
  minReplicas: {{ .minReplicas }}
  maxReplicas: {{ .maxReplicas }}
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 60}}
    {{- if .byLoad }}
    - type: Pods
      pods: {metric: {name: ems_referee_load}, target: {type: AverageValue, averageValue: 700m}}
    {{- end }}
  behavior:
    # One at a time, so that no world loses all its mirrors together.
    scaleDown:
      stabilizationWindowSeconds: 600
      policies:
        - {type: Pods, value: 1, periodSeconds: 120}
{{- end }}
{{- end }}
{{- with .Values.auth.autoscaling }}
{{- if .enabled }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: ems-auth
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: ems-auth}
  minReplicas: {{ .minReplicas }}
  maxReplicas: {{ .maxReplicas }}
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 200}}
{{- end }}
{{- end }}
