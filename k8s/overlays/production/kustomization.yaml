# Set the image, the database and the game. It needs three nodes, the metrics server and the Prometheus Operator.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: ems
resources: [../../base, autoscaling.yaml, monitoring.yaml]
images:
  - {name: ems, newName: registry.example.com/my-game, newTag: "1.0"}
configMapGenerator:
  - name: ems-settings
    behavior: merge
    literals:
      - SPRING_DATASOURCE_URL=jdbc:postgresql://postgres.example.com:5432/ems?sslmode=verify-full&sslrootcert=/run/ems/keys/database.pem&targetServerType=primary
      - EMS_WORLD_GAME=arena
      - EMS_WORLD_MIRRORS=3
replicas:
  - {name: ems-master, count: 2}
# From `ems keys` in this folder, and the CA of the database in keys/database.pem.
# The names stay the same, so that a rotated key reaches running pods.
secretGenerator:
  - name: ems-keys
    files: [keys/ca.pem, keys/service.pem, keys/service.key, keys/ticket.pub, keys/database.password, keys/database.pem]
    options: {disableNameSuffixHash: true}
  - name: ems-ticket-key
    files: [keys/ticket.key]
    options: {disableNameSuffixHash: true}
  - name: ems-admin-token
    files: [keys/admin.token]
    options: {disableNameSuffixHash: true}
