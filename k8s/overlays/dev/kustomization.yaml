# One of each service and a database, for a cluster of one node.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: ems
resources: [../../base, postgres.yaml]
images:
  - {name: ems, newName: ems, newTag: 0.1.0}
configMapGenerator:
  - name: ems-settings
    behavior: merge
    literals:
      - SPRING_DATASOURCE_URL=jdbc:postgresql://ems-postgres:5432/ems
      - EMS_WORLD_GAME=arena
      - EMS_WORLD_MIRRORS=1
      # Where `kubectl port-forward ems-referee-0 7420` puts it.
      - EMS_REFEREE_ADVERTISE=127.0.0.1:7420
# From `ems keys` in this folder. The names stay the same, so that a rotated key reaches running pods.
secretGenerator:
  - name: ems-keys
    files: [keys/ca.pem, keys/service.pem, keys/service.key, keys/ticket.pub, keys/database.password]
    options: {disableNameSuffixHash: true}
  - name: ems-ticket-key
    files: [keys/ticket.key]
    options: {disableNameSuffixHash: true}
  - name: ems-admin-token
    files: [keys/admin.token]
    options: {disableNameSuffixHash: true}
