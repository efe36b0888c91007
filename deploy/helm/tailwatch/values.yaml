# A release needs config.kafka.brokers, config.nats.url or secrets.natsURL, and
# secrets.httpToken or config.http.insecure.

image:
  repository: tailwatch
  # The chart's appVersion, if empty.
  tag: ""
  # As in sha256:..., to pin the image.
  digest: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# Monitors beyond the number of the topic's partitions are spares.
replicaCount: 2

# The monitor's configuration file, with all its keys but those that hold secrets.
# The chart fills in http.listen, the paths of `secrets`, and, unless it is given,
# a limits.cached_series that fits the memory limit.
config:
  kafka:
    brokers: []
  nats:
    url: ""
  log:
    format: json

# Secrets that exist in the release's namespace. One with no name is not used.
secrets:
  httpToken: {name: "", key: token}
  kafkaPassword: {name: "", key: password}
  kafkaCA: {name: "", key: ca.crt}
  # For a URL that holds credentials.
  natsURL: {name: "", key: url}
  natsCredentials: {name: "", key: user.creds}
  natsNKey: {name: "", key: user.nk}
  natsToken: {name: "", key: token}
  natsPassword: {name: "", key: password}
  natsCA: {name: "", key: ca.crt}
  # Of type kubernetes.io/tls: the monitor's own certificate, as a server and as a client.
  httpCertificate: {name: ""}
  kafkaCertificate: {name: ""}
  natsCertificate: {name: ""}

# The port of the container and of both Services.
port: 8080

# GOMEMLIMIT is 90% of the memory limit. With no CPU limit, a batch is fitted on
# all the cores that the node can spare.
resources:
  requests: {cpu: 250m, memory: 1Gi}
  limits: {memory: 1Gi}

# Under RollingUpdate a rollback never ends: pods with an earlier configuration
# stand by, unready, beside those with a later one. Prices wait in Kafka while
# pods are replaced.
strategy:
  type: Recreate

podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

service:
  type: ClusterIP
  annotations: {}

ingress:
  enabled: false
  className: ""
  host: ""
  # A Secret with the host's certificate. Without TLS the token travels in the clear.
  tlsSecretName: ""
  annotations: {}

networkPolicy:
  enabled: false
  # Who may reach the HTTP port. Add Prometheus and the ingress controller.
  from:
    - podSelector: {}
  # Egress rules that reach every Kafka broker and NATS server. DNS is allowed besides.
  egress: []

# These two need the Prometheus Operator. `labels` are those that it selects by.
serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}
  # How Prometheus verifies secrets.httpCertificate.
  tlsConfig: {}
prometheusRule:
  enabled: false
  labels: {}

# A ConfigMap for Grafana's sidecar.
grafanaDashboard:
  enabled: false
  labels: {grafana_dashboard: "1"}

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  seccompProfile: {type: RuntimeDefault}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}

# A flag such as --accept-state-loss.
extraArgs: []
extraEnv: []
extraVolumes: []
extraVolumeMounts: []
podAnnotations: {}
podLabels: {}
serviceAccountName: ""
priorityClassName: ""
nodeSelector: {}
tolerations: []
affinity: {}
# If empty, pods prefer different nodes.
topologySpreadConstraints: []
fullnameOverride: ""
