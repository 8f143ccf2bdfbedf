apiVersion: v1
kind: Service
metadata:
  name: convertible-pricer
  labels:
    app.kubernetes.io/name: convertible-pricer
spec:
  selector:
    app.kubernetes.io/name: convertible-pricer
  ports:
    - name: http
      port: 80
      targetPort: http
