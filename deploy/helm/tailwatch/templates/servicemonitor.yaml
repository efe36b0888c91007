{{- if .Values.serviceMonitor.enabled }}
{{- $name := include "tailwatch.fullname" . }}
{{- /* Each path is a job of its own, or their `up` series would collide. */}}
{{- $jobs := dict "/metrics" $name }}
{{- if dig "metrics" "max_series" 0 .Values.config }}{{ $_ := set $jobs "/metrics/series" (print $name "-series") }}{{ end -}}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata: {{- include "tailwatch.metadata" (list . "" .Values.serviceMonitor.labels) | nindent 2 }}
spec:
  selector:
    matchLabels: {{- include "tailwatch.selector" . | nindent 6 }}
      app.kubernetes.io/component: metrics
  endpoints:
    {{- range $path, $job := $jobs }}
    - port: http
      path: {{ $path }}
      scheme: {{ include "tailwatch.scheme" $ }}
      interval: {{ $.Values.serviceMonitor.interval }}
      relabelings:
        - {action: replace, targetLabel: job, replacement: {{ quote $job }}}
      {{- with $.Values.serviceMonitor.tlsConfig }}
      tlsConfig: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- if and (ne $path "/metrics") $.Values.secrets.httpToken.name }}
      authorization:
        credentials: {{- toYaml $.Values.secrets.httpToken | nindent 10 }}
      {{- end }}
    {{- end }}
{{- end }}
