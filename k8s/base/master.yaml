# Written by tools/render-k8s from deploy/chart. Change the chart, or patch this in an overlay.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: ems-master
  labels: {app.kubernetes.io/part-of: ems}
spec:
  maxUnavailable: 1
  # A pod that serves nobody must not block the drain of its node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: master}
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
---
# The master. Its metrics have a port of their own, so that the console can be exposed without them.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: ems-master
  labels: {app.kubernetes.io/part-of: ems, app.kubernetes.io/component: master}
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: master}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels:
        app.kubernetes.io/part-of: ems
        app.kubernetes.io/component: master
        ems-grid: member
    spec:
      automountServiceAccountToken: false
      # A Service named ems-auth would otherwise set EMS_AUTH_PORT.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext: {runAsNonRoot: true, runAsUser: 10001, runAsGroup: 10001, fsGroup: 10001, seccompProfile: {type: RuntimeDefault}}
      topologySpreadConstraints:
        - {topologyKey: topology.kubernetes.io/zone, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/component: master}}}
        - {topologyKey: kubernetes.io/hostname, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/component: master}}}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 1Gi}
        - name: keys
          projected:
            defaultMode: 288 # 0440
            sources:
              - secret: {name: ems-keys}
              - secret: {name: ems-admin-token}
      containers:
        - name: ems
          image: "ems:0.1.0"
          args: [master]
          resources: {"limits":{"cpu":"2","memory":"1Gi"},"requests":{"cpu":"250m","memory":"1Gi"}}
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
              value: -XX:MaxRAMPercentage=45 -Dsun.net.inetaddr.ttl=2 -Dsun.net.inetaddr.negative.ttl=0 $(EMS_JAVA_OPTS)
            - {name: MANAGEMENT_SERVER_PORT, value: "8081"}
            - {name: MANAGEMENT_SERVER_ADDRESS, value: 0.0.0.0}
          ports:
            - {name: console, containerPort: 8080}
            - {name: metrics, containerPort: 8081}
            - {name: hazelcast, containerPort: 5701}
            - {name: private, containerPort: 7000}
