# Written by tools/render-k8s from deploy/chart. Change the chart, or patch this in an overlay.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: ems-referee
  labels: {app.kubernetes.io/part-of: ems}
spec:
  maxUnavailable: 1
  # A pod that serves nobody must not block the drain of its node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: referee}
---
# The referees, one on a node. A host port gives each its own address, and keeps the players' addresses, which a
# Service would not. An upgrade takes one at a time, and a new one is ready only once it serves its worlds.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: ems-referee
  labels: {app.kubernetes.io/part-of: ems, app.kubernetes.io/component: referee}
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: referee}
  serviceName: ems-referee
  # So that a pod on a lost node holds up no other.
  podManagementPolicy: Parallel
  template:
    metadata:
      labels:
        app.kubernetes.io/part-of: ems
        app.kubernetes.io/component: referee
    spec:
      serviceAccountName: ems-referee
      automountServiceAccountToken: true
      # A Service named ems-auth would otherwise set EMS_AUTH_PORT.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext: {runAsNonRoot: true, runAsUser: 10001, runAsGroup: 10001, fsGroup: 10001, seccompProfile: {type: RuntimeDefault}}
      topologySpreadConstraints:
        - {topologyKey: topology.kubernetes.io/zone, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/component: referee}}}
        - {topologyKey: kubernetes.io/hostname, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway, labelSelector: {matchLabels: {app.kubernetes.io/component: referee}}}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 1Gi}
        - name: keys
          projected:
            defaultMode: 288 # 0440
            sources:
              - secret: {name: ems-keys}
      containers:
        - name: ems
          image: "ems:0.1.0"
          args: [referee]
          resources: {"limits":{"cpu":"4","memory":"2Gi"},"requests":{"cpu":"1","memory":"2Gi"}}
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
              value: -XX:MaxRAMPercentage=60 -Dsun.net.inetaddr.ttl=2 -Dsun.net.inetaddr.negative.ttl=0 $(EMS_JAVA_OPTS)
            - {name: EMS_REFEREE_NAME, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
            - {name: EMS_REFEREE_HOST, value: 0.0.0.0}
            - {name: EMS_REFEREE_DIVERGEDFOLDER, value: /tmp/diverged}
            - {name: HOST_IP, valueFrom: {fieldRef: {fieldPath: status.hostIP}}}
            - {name: EMS_REFEREE_KUBERNETESNODE, valueFrom: {fieldRef: {fieldPath: spec.nodeName}}}
          ports:
            - {name: players-tcp, containerPort: 7420, hostPort: 7420, protocol: TCP}
            - {name: players-udp, containerPort: 7420, hostPort: 7420, protocol: UDP}
            - {name: metrics, containerPort: 8080}
            - {name: private, containerPort: 7000}
