# Replicas on PostgreSQL and S3. docs/operations.md says which secret they need.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
  - disruption.yaml
  - scaling.yaml
labels:
  - pairs:
      app.kubernetes.io/name: vesseltrack
    includeSelectors: true
images:
  # Name the image that you have built and pushed.
  - name: vesseltrack
    newName: vesseltrack
    newTag: 0.2.0
