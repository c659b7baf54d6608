apiVersion: v2
name: ems
description: A backend for real-time multiplayer games, with its referees, masters and auth services.
type: application
version: 0.1.0
appVersion: 0.1.0
# For the sleep action of the auth service's preStop hook.
kubeVersion: ">=1.30.0-0"
