apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [namespace.yaml, auth.yaml, master.yaml, referee.yaml, node-access.yaml, discovery.yaml, network-policies.yaml]
configMapGenerator:
  - name: ems-settings
    envs: [settings.env]
