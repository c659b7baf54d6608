apiVersion: 1
providers:
  - {name: EMS, type: file, options: {path: /dashboards}}
