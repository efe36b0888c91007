{{/* Short enough for a Service's name with "-metrics" after it. */}}
{{- define "tailwatch.fullname" -}}
{{- $name := contains .Chart.Name .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) -}}
{{- .Values.fullnameOverride | default $name | trunc 55 | trimSuffix "-" -}}
{{- end -}}

{{- define "tailwatch.selector" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "tailwatch.labels" -}}
{{ include "tailwatch.selector" . }}
app.kubernetes.io/version: {{ .Values.image.tag | default .Chart.AppVersion | trunc 63 | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end -}}

{{/* Takes the root, a suffix for the name, and further labels. */}}
{{- define "tailwatch.metadata" -}}
{{- $root := index . 0 -}}
name: {{ include "tailwatch.fullname" $root }}{{ index . 1 }}
namespace: {{ $root.Release.Namespace | quote }}
labels: {{- merge (include "tailwatch.labels" $root | fromYaml) (index . 2) | toYaml | nindent 2 }}
{{- end -}}

{{- define "tailwatch.image" -}}
{{- with .Values.image -}}
{{ .repository }}:{{ .tag | default $.Chart.AppVersion }}{{ with .digest }}@{{ . }}{{ end }}
{{- end -}}
{{- end -}}

{{- define "tailwatch.scheme" -}}
{{ if or .Values.secrets.httpCertificate.name (dig "http" "tls" "cert_file" "" .Values.config) }}https{{ else }}http{{ end }}
{{- end -}}

{{/* The memory limit in bytes. The schema allows only these units. */}}
{{- define "tailwatch.memory" -}}
{{- $limit := .Values.resources.limits.memory -}}
{{- $unit := regexFind "[MG]i?$" $limit -}}
{{- mulf (trimSuffix $unit $limit) (get (dict "M" 1000000 "G" 1000000000 "Mi" 1048576 "Gi" 1073741824) $unit) | int64 -}}
{{- end -}}
