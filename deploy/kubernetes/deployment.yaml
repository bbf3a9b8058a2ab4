apiVersion: apps/v1
kind: Deployment
metadata:
  name: vesseltrack
spec:
  strategy:
    type: RollingUpdate
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels: {app.kubernetes.io/name: vesseltrack}
  template:
    metadata:
      labels: {app.kubernetes.io/name: vesseltrack}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8080"}
    spec:
      automountServiceAccountToken: false
      # Otherwise the service's name would set variables that start with VESSELTRACK_.
      enableServiceLinks: false
      # Longer than the pause before the signal and VESSELTRACK_GRACE together.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: vesseltrack}
      containers:
        - name: vesseltrack
          image: vesseltrack
          ports:
            - {name: http, containerPort: 8080}
          env:
            - {name: VESSELTRACK_GRACE, value: 30s}
          envFrom:
            - secretRef: {name: vesseltrack}
          # The service sizes its threads, memory budget and cache from the limits.
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {cpu: "2", memory: 2Gi}
          # It listens only once the tables are up to date.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 300
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 4
          lifecycle:
            # Requests still arrive until every proxy has heard that the pod is leaving.
            preStop:
              exec: {command: [sleep, "10"]}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
