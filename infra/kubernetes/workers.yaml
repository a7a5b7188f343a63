apiVersion: apps/v1
kind: Deployment
metadata:
  name: fieldsweep-worker
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: fieldsweep-worker }
  template:
    metadata:
      labels: { app.kubernetes.io/name: fieldsweep-worker }
      annotations:
        prometheus.io/scrape: 'true'
        prometheus.io/port: '9464'
    spec:
      # A worker may take 25 s to reach its checkpoints, and then has to write them.
      terminationGracePeriodSeconds: 60
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: worker
          image: fieldsweep
          args:
            - worker
            - --root=$(FIELDSWEEP_ROOT)
            - --threads=$(THREADS)
            - --metrics=$(POD_IP):9464
          envFrom:
            - configMapRef: { name: fieldsweep }
            # AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, TEMPORAL_API_KEY and the like.
            - secretRef: { name: fieldsweep-keys, optional: true }
          env:
            - name: THREADS
              valueFrom:
                resourceFieldRef: { resource: requests.cpu }
            - name: POD_IP
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
          ports:
            - { name: metrics, containerPort: 9464 }
          resources:
            requests: { cpu: '4', memory: 4Gi }
            limits: { memory: 4Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            # The dataset is put together here.
            - { name: scratch, mountPath: /tmp }
      volumes:
        - { name: scratch, emptyDir: {} }
