# Set the image and the bucket here, and then: kubectl apply --kustomize infra/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - workers.yaml
  # Leave this out if you have a Temporal server.
  - temporal.yaml
images:
  - name: fieldsweep
    newName: registry.example.org/fieldsweep
    newTag: 0.1.0
configMapGenerator:
  - name: fieldsweep
    literals:
      - TEMPORAL_ADDRESS=temporal:7233
      - FIELDSWEEP_ROOT=s3://your-bucket/runs
