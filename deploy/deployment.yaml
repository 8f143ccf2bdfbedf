apiVersion: apps/v1
kind: Deployment
metadata:
  name: convertible-pricer
  labels:
    app.kubernetes.io/name: convertible-pricer
spec:
  # No replica count: the autoscaler owns it.
  selector:
    matchLabels:
      app.kubernetes.io/name: convertible-pricer
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  template:
    metadata:
      labels:
        app.kubernetes.io/name: convertible-pricer
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8000"
    spec:
      automountServiceAccountToken: false
      # A Service called cbpricer would otherwise set CBPRICER_PORT.
      enableServiceLinks: false
      # The drain, then the deadline of the last request.
      terminationGracePeriodSeconds: 80
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: convertible-pricer
      containers:
        - name: pricer
          image: convertible-pricer
          ports:
            - name: http
              containerPort: 8000
          env:
            # Long enough for every proxy to learn that the pod has left the Service.
            - name: CBPRICER_DRAIN_SECONDS
              value: "10"
            - name: CBPRICER_API_KEYS
              valueFrom:
                secretKeyRef:
                  name: convertible-pricer
                  key: api-keys
                  optional: true
          startupProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 1
            # Leaves time to compile the kernels, should the image hold none for this CPU.
            failureThreshold: 180
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 2
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 10
            timeoutSeconds: 3
            failureThreshold: 3
          resources:
            requests:
              cpu: "1"
              memory: 1Gi
            limits:
              # The number of workers follows from this.
              cpu: "2"
              memory: 2Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: tmp
          emptyDir:
            sizeLimit: 128Mi
