# docker compose -f deploy/compose.yml up
#
# Everything shares the host's network and binds its loopback. So multicast and
# broadcast reach Shorewatch, and the files are the same as without containers.
name: shorewatch

x-service: &service
  network_mode: host
  restart: unless-stopped

services:
  shorewatch:
    <<: *service
    build: {context: .., dockerfile: deploy/Dockerfile}
    read_only: true
    stop_grace_period: 20s
    volumes:
      - ../configs:/etc/shorewatch:ro
      - shorewatch:/var/lib/shorewatch
    # For a serial receiver (20 is dialout on Debian):
    # devices: [/dev/ttyUSB0]
    # group_add: ["20"]

  prometheus:
    <<: *service
    image: prom/prometheus:v3.5.0
    command: [--config.file=/etc/prometheus/prometheus.yml, --storage.tsdb.path=/prometheus, "--web.listen-address=127.0.0.1:9090"]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  alertmanager:
    <<: *service
    image: prom/alertmanager:v0.28.1
    command: [--config.file=/etc/alertmanager/alertmanager.yml, --storage.path=/alertmanager, "--web.listen-address=127.0.0.1:9093", --cluster.listen-address=]
    volumes:
      - ./alertmanager:/etc/alertmanager:ro
      - alertmanager:/alertmanager

  grafana:
    <<: *service
    image: grafana/grafana:12.1.0
    environment: {GF_SERVER_HTTP_ADDR: 127.0.0.1}
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/shorewatch.json:/etc/grafana/dashboards/shorewatch.json:ro
      - grafana:/var/lib/grafana

volumes:
  shorewatch:
  prometheus:
  alertmanager:
  grafana:
