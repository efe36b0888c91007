apiVersion: v2
name: tailwatch
description: A streaming market-risk monitor. Prices in from Kafka; VaR violations, Basel zones and capital out to NATS.
type: application
version: 0.1.0
appVersion: devel
# For the disruption budget's unhealthyPodEvictionPolicy.
kubeVersion: ">=1.27.0-0"
keywords: [risk, var, kafka, nats]
annotations:
  licenses: Apache-2.0
