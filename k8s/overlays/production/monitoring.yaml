apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: ems
spec:
  selector:
    matchLabels: {ems-metrics: all}
  endpoints:
    - {port: metrics, path: /actuator/prometheus, interval: 15s}
