# Written by tools/render-k8s from deploy/chart. Change the chart, or patch this in an overlay.
# A referee reads its node once, for the public address. RBAC cannot narrow that to a pod's own node.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: ems-referee
  labels: {app.kubernetes.io/part-of: ems}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: ems-referee-nodes
  labels: {app.kubernetes.io/part-of: ems}
rules:
  - {apiGroups: [""], resources: [nodes], verbs: [get]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: ems-referee-nodes
  labels: {app.kubernetes.io/part-of: ems}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: ems-referee-nodes}
subjects:
  - {kind: ServiceAccount, name: ems-referee}
