apiVersion: v1
kind: Service
metadata: {{- include "tailwatch.metadata" (list . "" (dict "app.kubernetes.io/component" "dashboard")) | nindent 2 }}
  annotations: {{- toYaml .Values.service.annotations | nindent 4 }}
spec:
  type: {{ .Values.service.type }}
  selector: {{- include "tailwatch.selector" . | nindent 4 }}
  ports:
    - {name: http, port: {{ int .Values.port }}, targetPort: http, appProtocol: {{ include "tailwatch.scheme" . }}}
---
# Lists unready pods too: their metrics say what is wrong.
apiVersion: v1
kind: Service
metadata: {{- include "tailwatch.metadata" (list . "-metrics" (dict "app.kubernetes.io/component" "metrics")) | nindent 2 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {{- include "tailwatch.selector" . | nindent 4 }}
  ports:
    - {name: http, port: {{ int .Values.port }}, targetPort: http, appProtocol: {{ include "tailwatch.scheme" . }}}
