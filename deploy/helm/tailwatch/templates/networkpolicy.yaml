{{- with .Values.networkPolicy }}{{ if .enabled -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "tailwatch.metadata" (list $ "" dict) | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "tailwatch.selector" $ | nindent 6 }}
  policyTypes: [Ingress, Egress]
  {{- /* A rule with an empty `from` would admit everyone. */}}
  {{- with .from }}
  ingress:
    - ports: [{port: http, protocol: TCP}]
      from: {{- toYaml . | nindent 8 }}
  {{- end }}
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    {{- toYaml .egress | nindent 4 }}
{{- end }}{{ end }}
