apiVersion: v1
kind: ConfigMap
metadata: {{- include "tailwatch.metadata" (list . "" dict) | nindent 2 }}
data:
  tailwatch.yaml: | {{- include "tailwatch.config" . | nindent 4 }}
