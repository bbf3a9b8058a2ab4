apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: vesseltrack
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: vesseltrack}
  minReplicas: 2
  # Each holds up to 11 connections, and PostgreSQL allows 100 by default.
  maxReplicas: 8
  metrics:
    # Every replica reports the whole queue, so the metrics adapter must give
    # sum(max by (lane) (vesseltrack_jobs_queued{lane=~"long|backlog"})).
    - type: External
      external:
        metric: {name: vesseltrack_jobs_queued}
        target: {type: AverageValue, averageValue: "6"}
    # Clicks are in no queue, and a queue that is kept empty says nothing of the work that keeps it so.
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
  behavior:
    scaleDown:
      stabilizationWindowSeconds: 600
