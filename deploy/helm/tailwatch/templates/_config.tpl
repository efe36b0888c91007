{{/*
The secrets that are mounted, by the configuration key that names each file. The
file has that key as its name.
*/}}
{{- define "tailwatch.secretFiles" -}}
{{- $s := .Values.secrets -}}
{{- $all := dict
  "http.token_file" $s.httpToken
  "kafka.sasl.password_file" $s.kafkaPassword
  "kafka.tls.ca_file" $s.kafkaCA
  "nats.credentials" $s.natsCredentials
  "nats.nkey_file" $s.natsNKey
  "nats.token_file" $s.natsToken
  "nats.password_file" $s.natsPassword
  "nats.tls.ca_file" $s.natsCA
-}}
{{- range $section, $secret := dict "http" $s.httpCertificate "kafka" $s.kafkaCertificate "nats" $s.natsCertificate -}}
  {{- $_ := set $all (print $section ".tls.cert_file") (dict "name" $secret.name "key" "tls.crt") -}}
  {{- $_ := set $all (print $section ".tls.key_file") (dict "name" $secret.name "key" "tls.key") -}}
{{- end -}}
{{- range $key, $secret := $all -}}
  {{- if not $secret.name }}{{ $_ := unset $all $key }}{{ end -}}
{{- end -}}
{{- toYaml $all -}}
{{- end -}}

{{/* The configuration file: what the chart works out, under the user's own keys. */}}
{{- define "tailwatch.config" -}}
{{- /* A cached series takes about 70 KB resident, and 256 MiB is left for the rest. */ -}}
{{- $cached := div (sub (include "tailwatch.memory" .) 268435456) 70000 | max 1000 -}}
{{- $config := dict "http" (dict "listen" (printf ":%d" (int .Values.port))) "limits" (dict "cached_series" $cached) -}}
{{- range $key, $_ := include "tailwatch.secretFiles" . | fromYaml -}}
  {{- $nested := print "/etc/tailwatch/secrets/" $key -}}
  {{- range splitList "." $key | reverse }}{{ $nested = dict . $nested }}{{ end -}}
  {{- $config = mergeOverwrite $config $nested -}}
{{- end -}}
{{- mergeOverwrite $config (deepCopy .Values.config) | toYaml -}}
{{- end -}}
