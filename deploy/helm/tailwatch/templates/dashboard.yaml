{{- if .Values.grafanaDashboard.enabled -}}
apiVersion: v1
kind: ConfigMap
metadata: {{- include "tailwatch.metadata" (list . "-grafana" .Values.grafanaDashboard.labels) | nindent 2 }}
data:
  tailwatch.json: | {{- .Files.Get "files/dashboard.json" | trim | nindent 4 }}
{{- end }}
