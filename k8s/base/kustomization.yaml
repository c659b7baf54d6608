apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [namespace.yaml, auth.yaml, master.yaml, referee.yaml, discovery.yaml, network-policies.yaml]
labels:
  - pairs: {app.kubernetes.io/part-of: ems}
    includeSelectors: false
    includeTemplates: true
configMapGenerator:
  - name: ems-settings
    literals:
      - EMS_NODE_KEYS=/run/ems/keys
      - EMS_NODE_HAZELCASTDNS=ems-grid
      - EMS_NODE_HAZELCASTPORT=5701
      - EMS_NODE_PRIVATEPORT=7000
      - SERVER_PORT=8080
      # Pods come and go, so the JVM must not remember their addresses for long.
      - EMS_JAVA_OPTS=-Dsun.net.inetaddr.ttl=2 -Dsun.net.inetaddr.negative.ttl=0
      - LOGGING_STRUCTURED_FORMAT_CONSOLE=ecs
patches:
  - path: every-pod.yaml
    target: {labelSelector: "app.kubernetes.io/component in (auth,master,referee)", group: apps}
