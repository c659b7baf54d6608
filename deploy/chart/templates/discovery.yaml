# Hazelcast's members, which must find each other before they are ready.
apiVersion: v1
kind: Service
metadata:
  name: ems-grid
  labels: {app.kubernetes.io/part-of: ems}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {ems-grid: member}
  ports:
    - {name: hazelcast, port: 5701, targetPort: hazelcast}
---
apiVersion: v1
kind: Service
metadata:
  name: ems-referee
  labels: {app.kubernetes.io/part-of: ems}
spec:
  clusterIP: None
  selector: {app.kubernetes.io/component: referee}
  ports:
    - {name: private, port: 7000, targetPort: private}
---
# Every service's metrics, ready or not.
apiVersion: v1
kind: Service
metadata:
  name: ems-metrics
  labels: {app.kubernetes.io/part-of: ems, ems-metrics: all}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/part-of: ems}
  ports:
    - {name: metrics, port: 8080, targetPort: metrics}
