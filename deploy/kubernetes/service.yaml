apiVersion: v1
kind: Service
metadata:
  name: vesseltrack
spec:
  selector: {app.kubernetes.io/name: vesseltrack}
  ports:
    - {name: http, port: 80, targetPort: http}
