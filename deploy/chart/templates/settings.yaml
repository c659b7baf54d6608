apiVersion: v1
kind: ConfigMap
metadata:
  name: ems-settings
  labels: {app.kubernetes.io/part-of: ems}
data:
  {{- include "ems.settings" . | trim | nindent 2 }}
