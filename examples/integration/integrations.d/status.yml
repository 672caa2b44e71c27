# Copy to /etc/newrelic-infra/integrations.d/, and set the two paths.
integrations:
  - name: com.example.status
    exec: [/usr/bin/node, /opt/status/status-integration.mjs]
    interval: 30s
    timeout: 15s
    env:
      STATUS_URL: http://127.0.0.1:3000/status
    labels:
      team: payments
