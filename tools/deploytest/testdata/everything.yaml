# Every optional object and field of the chart, on top of the least that it needs.
image: {tag: v1.2.3, digest: "sha256:0000000000000000000000000000000000000000000000000000000000000000"}
imagePullSecrets: [{name: pull}]
config:
  metrics: {max_series: 100}
secrets:
  httpCertificate: {name: server}
  natsURL: {name: nats}
podDisruptionBudget: {maxUnavailable: 50%}
service: {type: NodePort, annotations: {note: "true"}}
ingress: {enabled: true, className: internal, host: risk.example, tlsSecretName: edge, annotations: {note: "1"}}
networkPolicy:
  enabled: true
  egress: [{ports: [{port: 9092}, {port: 4222}]}]
serviceMonitor: {enabled: true, labels: {release: prometheus}, tlsConfig: {serverName: risk.example}}
prometheusRule: {enabled: true, labels: {release: prometheus}}
grafanaDashboard: {enabled: true}
extraArgs: [--accept-state-loss]
extraEnv: [{name: TAILWATCH_LOG_LEVEL, value: debug}]
extraVolumes: [{name: more, emptyDir: {}}]
extraVolumeMounts: [{name: more, mountPath: /more}]
podAnnotations: {note: "no"}
podLabels: {team: risk, app.kubernetes.io/name: must-not-win}
serviceAccountName: risk
priorityClassName: high
nodeSelector: {kubernetes.io/arch: amd64}
tolerations: [{key: dedicated, operator: Exists}]
affinity:
  nodeAffinity:
    preferredDuringSchedulingIgnoredDuringExecution: [{weight: 1, preference: {matchExpressions: [{key: fast, operator: Exists}]}}]
topologySpreadConstraints: [{maxSkew: 1, topologyKey: topology.kubernetes.io/zone, whenUnsatisfiable: ScheduleAnyway}]
