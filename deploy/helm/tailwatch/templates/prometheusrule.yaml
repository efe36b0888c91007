{{- if .Values.prometheusRule.enabled }}
{{- /* The rules watch this release alone, so that two releases raise no alert twice. */}}
{{- $scope := printf `job="%s", namespace="%s"` (include "tailwatch.fullname" .) .Release.Namespace -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata: {{- include "tailwatch.metadata" (list . "" .Values.prometheusRule.labels) | nindent 2 }}
spec: {{- .Files.Get "files/rules.yaml" | replace `job="tailwatch"` $scope | fromYaml | toYaml | nindent 2 }}
{{- end }}
