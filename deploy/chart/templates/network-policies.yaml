{{- if .Values.networkPolicy.enabled -}}
# Once a pod is selected here, all that is not listed is closed. Hazelcast has no authentication, and relies on this.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ems
  labels: {app.kubernetes.io/part-of: ems}
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/part-of: ems}
  policyTypes: [Ingress]
  ingress:
    - ports:
        - {port: 7400, protocol: TCP}
        - {port: 7420, protocol: TCP}
        - {port: 7420, protocol: UDP}
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/part-of: ems}
      ports:
        - {port: 7000, protocol: TCP}
        - {port: 5701, protocol: TCP}
    - from:
        - namespaceSelector:
            matchLabels: {ems-access/metrics: "true"}
      ports:
        - {port: metrics, protocol: TCP}
    - from:
        - namespaceSelector:
            matchLabels: {ems-access/console: "true"}
      ports:
        - {port: console, protocol: TCP}
{{- end }}
