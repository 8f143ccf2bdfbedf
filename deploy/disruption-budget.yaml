apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: convertible-pricer
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: convertible-pricer
