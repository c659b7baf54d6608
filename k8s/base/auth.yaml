# The auth service, which players reach through a load balancer.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: ems-auth
  labels: {app.kubernetes.io/component: auth}
spec:
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app.kubernetes.io/component: auth}
  template:
    metadata:
      labels: {app.kubernetes.io/component: auth, ems-grid: member}
    spec:
      topologySpreadConstraints:
        - {topologyKey: topology.kubernetes.io/zone, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/component: auth}}}
        - {topologyKey: kubernetes.io/hostname, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/component: auth}}}
      containers:
        - name: ems
          args: [auth]
          env:
            - {name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}
            - {name: EMS_NODE_HOST, value: $(POD_IP)}
            - {name: SERVER_ADDRESS, value: $(POD_IP)}
            - {name: EMS_AUTH_HOST, value: $(POD_IP)}
          ports:
            - {name: players, containerPort: 7400}
            - {name: metrics, containerPort: 8080}
            - {name: hazelcast, containerPort: 5701}
            - {name: private, containerPort: 7000}
          resources:
            requests: {cpu: 250m, memory: 768Mi}
            limits: {cpu: "2", memory: 768Mi}
          lifecycle:
            # Until the load balancer has stopped sending logins here.
            preStop: {sleep: {seconds: 5}}
      volumes:
        - name: keys
          projected:
            defaultMode: 0440
            sources:
              - secret: {name: ems-keys}
              - secret: {name: ems-ticket-key}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: ems-auth
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/component: auth}
---
apiVersion: v1
kind: Service
metadata:
  name: ems-auth
spec:
  type: LoadBalancer
  # Keeps players' addresses, by which logins are limited.
  externalTrafficPolicy: Local
  selector: {app.kubernetes.io/component: auth}
  ports:
    - {name: players, port: 7400, targetPort: players}
