apiVersion: 1
providers:
  - {name: shorewatch, type: file, options: {path: /etc/grafana/dashboards}}
