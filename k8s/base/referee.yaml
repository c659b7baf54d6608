# The referees, one on a node. A host port gives each its own address, and keeps the players' addresses, which a
# Service would not. On SIGTERM a referee moves its players to the others before it exits.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: ems-referee
  labels: {app.kubernetes.io/component: referee}
spec:
  serviceName: ems-referee
  podManagementPolicy: Parallel
  # A restarted referee must be back in its worlds before the next one goes.
  minReadySeconds: 10
  selector:
    matchLabels: {app.kubernetes.io/component: referee}
  template:
    metadata:
      labels: {app.kubernetes.io/component: referee}
    spec:
      topologySpreadConstraints:
        - {topologyKey: topology.kubernetes.io/zone, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/component: referee}}}
        - {topologyKey: kubernetes.io/hostname, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/component: referee}}}
      containers:
        - name: ems
          args: [referee]
          env:
            - {name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}
            - {name: EMS_NODE_HOST, value: $(POD_IP)}
            - {name: SERVER_ADDRESS, value: $(POD_IP)}
            - {name: HOST_IP, valueFrom: {fieldRef: {fieldPath: status.hostIP}}}
            - {name: EMS_REFEREE_NAME, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
            - {name: EMS_REFEREE_HOST, value: $(POD_IP)}
            - {name: EMS_REFEREE_ADVERTISE, value: "$(HOST_IP):7420"}
            - {name: EMS_REFEREE_DIVERGEDFOLDER, value: /tmp/diverged}
          ports:
            - {name: players-tcp, containerPort: 7420, hostPort: 7420, protocol: TCP}
            - {name: players-udp, containerPort: 7420, hostPort: 7420, protocol: UDP}
            - {name: metrics, containerPort: 8080}
            - {name: private, containerPort: 7000}
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {cpu: "4", memory: 2Gi}
      volumes:
        - name: keys
          projected:
            defaultMode: 0440
            sources:
              - secret: {name: ems-keys}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: ems-referee
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/component: referee}
