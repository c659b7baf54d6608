apiVersion: v1
kind: Namespace
metadata:
  name: ems
  labels:
    # Every pod meets the restricted standard, but for the referees' host port, which only this level admits.
    pod-security.kubernetes.io/enforce: privileged
    pod-security.kubernetes.io/audit: restricted
    pod-security.kubernetes.io/warn: restricted
