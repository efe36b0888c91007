{{- with .Values.ingress }}{{ if .enabled -}}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata: {{- include "tailwatch.metadata" (list $ "" dict) | nindent 2 }}
  annotations: {{- toYaml .annotations | nindent 4 }}
spec:
  {{- with .className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- if .tlsSecretName }}
  tls:
    - hosts: [{{ quote .host }}]
      secretName: {{ quote .tlsSecretName }}
  {{- end }}
  rules:
    - host: {{ quote .host }}
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: {{ include "tailwatch.fullname" $ }}
                port: {name: http}
{{- end }}{{ end }}
