# Written by tools/render-k8s from deploy/chart. Change the chart, or patch this in an overlay.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: ems-auth
  labels: {app.kubernetes.io/part-of: ems}
spec:
  maxUnavailable: 1
  # A pod that serves nobody must not block the drain of its node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: auth}
---
apiVersion: v1
kind: Service
metadata:
  name: ems-auth
  labels: {app.kubernetes.io/part-of: ems}
  annotations:
    service.beta.kubernetes.io/aws-load-balancer-scheme: internet-facing
    service.beta.kubernetes.io/aws-load-balancer-type: nlb
spec:
  type: LoadBalancer
  # Keeps players' addresses, by which logins are limited.
  externalTrafficPolicy: Local
  selector: {app.kubernetes.io/component: auth}
  ports:
    - {name: players, port: 7400, targetPort: players}
---
# The auth service, which players reach through a load balancer.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: ems-auth
  labels: {app.kubernetes.io/part-of: ems, app.kubernetes.io/component: auth}
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: auth}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels:
        app.kubernetes.io/part-of: ems
        app.kubernetes.io/component: auth
        ems-grid: member
    spec:
      automountServiceAccountToken: false
      # A Service named ems-auth would otherwise set EMS_AUTH_PORT.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext: {runAsNonRoot: true, runAsUser: 10001, runAsGroup: 10001, fsGroup: 10001, seccompProfile: {type: RuntimeDefault}}
      topologySpreadConstraints:
        - {topologyKey: topology.kubernetes.io/zone, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/component: auth}}}
        - {topologyKey: kubernetes.io/hostname, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/component: auth}}}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 1Gi}
        - name: keys
          projected:
            defaultMode: 288 # 0440
            sources:
              - secret: {name: ems-keys}
              - secret: {name: ems-ticket-key}
      containers:
        - name: ems
          image: "ems:0.1.0"
          args: [auth]
          resources: {"limits":{"cpu":"2","memory":"768Mi"},"requests":{"cpu":"250m","memory":"768Mi"}}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          # Up to half an hour, since a new version may migrate a large database first.
          startupProbe:
            httpGet: {path: /actuator/health/liveness, port: metrics}
            periodSeconds: 2
            failureThreshold: 900
          livenessProbe:
            httpGet: {path: /actuator/health/liveness, port: metrics}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /actuator/health/readiness, port: metrics}
            periodSeconds: 2
            timeoutSeconds: 2
          volumeMounts:
            - {name: keys, mountPath: /run/ems/keys, readOnly: true}
            - {name: tmp, mountPath: /tmp}
          envFrom:
            - configMapRef: {name: ems-settings}
          env:
            - {name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}
            - {name: EMS_NODE_HOST, value: $(POD_IP)}
            # All of the pod's addresses, since kubectl port-forward dials its loopback.
            - {name: SERVER_ADDRESS, value: 0.0.0.0}
            # Pods come and go, so the JVM must not remember their addresses for long.
            - name: EMS_JAVA_OPTS
              value: -XX:MaxRAMPercentage=35 -Dsun.net.inetaddr.ttl=2 -Dsun.net.inetaddr.negative.ttl=0 $(EMS_JAVA_OPTS)
            - {name: EMS_AUTH_HOST, value: 0.0.0.0}
          ports:
            - {name: players, containerPort: 7400}
            - {name: metrics, containerPort: 8080}
            - {name: hazelcast, containerPort: 5701}
            - {name: private, containerPort: 7000}
          lifecycle:
            # Until the load balancer has stopped sending logins here.
            preStop: {sleep: {seconds: 5}}
