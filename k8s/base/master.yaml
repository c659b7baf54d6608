# The master. Its metrics have a port of their own, so that the console can be exposed without them.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: ems-master
  labels: {app.kubernetes.io/component: master}
spec:
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app.kubernetes.io/component: master}
  template:
    metadata:
      labels: {app.kubernetes.io/component: master, ems-grid: member}
    spec:
      topologySpreadConstraints:
        - {topologyKey: topology.kubernetes.io/zone, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/component: master}}}
        - {topologyKey: kubernetes.io/hostname, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/component: master}}}
      containers:
        - name: ems
          args: [master]
          env:
            - {name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}
            - {name: EMS_NODE_HOST, value: $(POD_IP)}
            - {name: SERVER_ADDRESS, value: $(POD_IP)}
            - {name: MANAGEMENT_SERVER_PORT, value: "8081"}
            - {name: MANAGEMENT_SERVER_ADDRESS, value: $(POD_IP)}
          ports:
            - {name: console, containerPort: 8080}
            - {name: metrics, containerPort: 8081}
            - {name: hazelcast, containerPort: 5701}
            - {name: private, containerPort: 7000}
          resources:
            requests: {cpu: 250m, memory: 1Gi}
            limits: {cpu: "2", memory: 1Gi}
      volumes:
        - name: keys
          projected:
            defaultMode: 0440
            sources:
              - secret: {name: ems-keys}
              - secret: {name: ems-admin-token}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: ems-master
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/component: master}
---
apiVersion: v1
kind: Service
metadata:
  name: ems-console
spec:
  selector: {app.kubernetes.io/component: master}
  ports:
    - {name: console, port: 8080, targetPort: console}
