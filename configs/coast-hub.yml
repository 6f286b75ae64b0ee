# A hub. A second one has the same file with another station name: two hubs must never share one.
station: hub-a
register: ships.csv

inputs:
  - name: coast
    type: nats
    url: nats://localhost:4222  # or several, with commas between them
    # credentials_file: hub-a.creds
    # tls_config: {ca_file: coast-ca.pem}
    # stream: {replicas: 3, signal_retention: 7d, traffic_retention: 15m, traffic_max_mb: 512}

sinks:
  # Give both hubs the same labels, so that Alertmanager sees one alert.
  - {name: pager, type: alertmanager, urls: ["http://localhost:9093"]}
  - {name: vts, type: nmea, listen: "127.0.0.1:10111", tags: true, dedup: 5s}
