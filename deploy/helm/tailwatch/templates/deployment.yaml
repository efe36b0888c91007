{{- $secretFiles := include "tailwatch.secretFiles" . | fromYaml }}
{{- $scheme := include "tailwatch.scheme" . | upper -}}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "tailwatch.metadata" (list . "" dict) | nindent 2 }}
spec:
  replicas: {{ .Values.replicaCount }}
  strategy: {{- toYaml .Values.strategy | nindent 4 }}
  selector:
    matchLabels: {{- include "tailwatch.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "tailwatch.labels" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      annotations:
        checksum/config: {{ include "tailwatch.config" . | sha256sum | quote }}
        {{- with .Values.podAnnotations }}{{ toYaml . | nindent 8 }}{{ end }}
    spec:
      automountServiceAccountToken: false
      # A Service named tailwatch-... would add variables that start with TAILWATCH_.
      enableServiceLinks: false
      securityContext: {{- toYaml .Values.podSecurityContext | nindent 8 }}
      containers:
        - name: monitor
          image: {{ include "tailwatch.image" . | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args: {{- prepend .Values.extraArgs "serve" | toYaml | nindent 12 }}
          env:
            # A variable, not a flag, so that `kubectl exec ... monitor state list` has it too.
            - name: TAILWATCH_CONFIG
              value: /etc/tailwatch/config/tailwatch.yaml
            - name: GOMEMLIMIT
              value: {{ div (mul (include "tailwatch.memory" .) 9) 10485760 }}MiB
            {{- with .Values.secrets.natsURL }}{{ if .name }}
            - name: TAILWATCH_NATS_URL
              valueFrom:
                secretKeyRef: {name: {{ quote .name }}, key: {{ quote .key }}}
            {{- end }}{{ end }}
            {{- with .Values.extraEnv }}{{ toYaml . | nindent 12 }}{{ end }}
          ports:
            - {name: http, containerPort: {{ int .Values.port }}}
          # Only readiness asks about the brokers: a restart does not mend one.
          startupProbe:
            httpGet: {path: /healthz, port: http, scheme: {{ $scheme }}}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: {path: /healthz, port: http, scheme: {{ $scheme }}}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          # Three failures outlast an ordinary rebalance.
          readinessProbe:
            httpGet: {path: /readyz, port: http, scheme: {{ $scheme }}}
            periodSeconds: 5
            timeoutSeconds: 4
            failureThreshold: 3
          terminationMessagePolicy: FallbackToLogsOnError
          resources: {{- toYaml .Values.resources | nindent 12 }}
          securityContext: {{- toYaml .Values.securityContext | nindent 12 }}
          volumeMounts:
            - {name: config, mountPath: /etc/tailwatch/config, readOnly: true}
            {{- if $secretFiles }}
            - {name: secrets, mountPath: /etc/tailwatch/secrets, readOnly: true}
            {{- end }}
            # `monitor state import -` keeps a copy of its input here.
            - {name: tmp, mountPath: /tmp}
            {{- with .Values.extraVolumeMounts }}{{ toYaml . | nindent 12 }}{{ end }}
      volumes:
        - name: config
          configMap: {name: {{ include "tailwatch.fullname" . }}}
        {{- with $secretFiles }}
        - name: secrets
          projected:
            defaultMode: 288 # 0440
            sources:
              {{- range $path, $secret := . }}
              - secret:
                  name: {{ quote $secret.name }}
                  items: [{key: {{ quote $secret.key }}, path: {{ $path }}}]
              {{- end }}
        {{- end }}
        - {name: tmp, emptyDir: {}}
        {{- with .Values.extraVolumes }}{{ toYaml . | nindent 8 }}{{ end }}
      {{- range $key := list "imagePullSecrets" "serviceAccountName" "priorityClassName" "nodeSelector" "tolerations" "affinity" "topologySpreadConstraints" }}
      {{- with get $.Values $key }}{{ dict $key . | toYaml | nindent 6 }}{{ end }}
      {{- end }}
      {{- if not .Values.topologySpreadConstraints }}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "tailwatch.selector" . | nindent 14 }}
      {{- end }}
