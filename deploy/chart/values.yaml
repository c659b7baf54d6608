# docs/kubernetes.md explains these. A namespace holds one release.

image:
  # Your image: ours, with your game's jar added.
  repository: ems
  # The chart's version, if empty. Quote it.
  tag: ""
  pullSecrets: []

database:
  # Such as jdbc:postgresql://db.example.com:5432/ems?sslmode=verify-full&sslrootcert=/run/ems/keys/database.pem
  url: ""
  user: ems

# The world that the master creates.
world:
  game: arena
  mirrors: 3

# Any setting of docs/services.md, by its environment name, such as EMS_WORLD_SIZE: 800.
settings: {}

# The Secrets that hold the files from `ems keys`.
secrets:
  keys: ems-keys
  ticketKey: ems-ticket-key
  adminToken: ems-admin-token
  # A kubernetes.io/tls Secret with a ca.crt, as cert-manager writes, in place of the certificates in `keys`.
  clusterCertificate: ""

auth:
  # Without autoscaling. Empty leaves it to Kubernetes.
  replicas: 2
  autoscaling: {enabled: true, minReplicas: 2, maxReplicas: 8}
  # A kubernetes.io/tls Secret for the name that players dial.
  certificateSecret: ""
  service:
    type: LoadBalancer
    annotations:
      # Without these, EKS makes an internal or a Classic load balancer. Other clouds ignore them.
      service.beta.kubernetes.io/aws-load-balancer-type: nlb
      service.beta.kubernetes.io/aws-load-balancer-scheme: internet-facing
  resources:
    requests: {cpu: 250m, memory: 768Mi}
    limits: {cpu: "2", memory: 768Mi}
  nodeSelector: {}
  tolerations: []

master:
  replicas: 2
  resources:
    requests: {cpu: 250m, memory: 1Gi}
    limits: {cpu: "2", memory: 1Gi}
  nodeSelector: {}
  tolerations: []

referee:
  replicas: 3
  # byLoad also scales on ems_referee_load, which needs an adapter that serves it as a pod metric.
  autoscaling: {enabled: true, minReplicas: 3, maxReplicas: 30, byLoad: false}
  # The host that every referee gives its players. If empty, each reads its node's public address.
  advertise: ""
  resources:
    requests: {cpu: "1", memory: 2Gi}
    limits: {cpu: "4", memory: 2Gi}
  nodeSelector: {}
  tolerations: []

networkPolicy:
  enabled: true

# It needs the Prometheus Operator.
monitoring:
  enabled: true
  # Those by which your Prometheus selects rules and monitors, such as release: kube-prometheus-stack.
  labels: {}
