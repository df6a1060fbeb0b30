# Three relays on a PostgreSQL that you provide. Set the image and publicUrl, point an Ingress at the Service, and:
#   kubectl create secret generic directline-relay --from-env-file=.env
#   kubectl apply -f kubernetes.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: directline-relay
data:
  relay.yaml: |
    publicUrl: https://relay.example.com
    adminToken: ${ADMIN_TOKEN:-}
    store: ${DATABASE_URL}
    bots:
      support:
        secret: ${DIRECT_LINE_SECRET}
    channels:
      care:
        provider: messagebird
        accessKey: ${MESSAGEBIRD_ACCESS_KEY}
        signingKey: ${MESSAGEBIRD_SIGNING_KEY}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: directline-relay
spec:
  replicas: 3
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: { app: directline-relay }
  template:
    metadata:
      labels: { app: directline-relay }
    spec:
      # The pause below, and time to finish the calls in flight.
      terminationGracePeriodSeconds: 45
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app: directline-relay }
      containers:
        - name: relay
          image: registry.example.com/directline-relay:0.1.0
          ports:
            - { name: http, containerPort: 3978 }
          envFrom:
            - secretRef: { name: directline-relay }
          volumeMounts:
            - { name: settings, mountPath: /etc/directline-relay, readOnly: true }
          # /healthz fails until the store is migrated, which may take a while.
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 300
          # /healthz does not ask the database, so an outage there restarts no pod.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 2
          # Webhooks keep coming until the pod has left the Service, and not every provider retries.
          lifecycle:
            preStop:
              exec: { command: [sleep, '5'] }
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      volumes:
        - name: settings
          configMap: { name: directline-relay }
---
apiVersion: v1
kind: Service
metadata:
  name: directline-relay
spec:
  selector: { app: directline-relay }
  ports:
    - { name: http, port: 80, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: directline-relay
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: directline-relay }
