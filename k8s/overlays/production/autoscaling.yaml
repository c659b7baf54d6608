# Written by tools/render-k8s from deploy/chart. Change the chart, or patch this in an overlay.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: ems-referee
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: StatefulSet, name: ems-referee}
  minReplicas: 3
  maxReplicas: 30
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 60}}
  behavior:
    # One at a time, so that no world loses all its mirrors together.
    scaleDown:
      stabilizationWindowSeconds: 600
      policies:
        - {type: Pods, value: 1, periodSeconds: 120}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: ems-auth
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: ems-auth}
  minReplicas: 2
  maxReplicas: 8
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 200}}
