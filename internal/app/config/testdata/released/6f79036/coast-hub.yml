station: hub-a
register: ships.csv
inputs:
  - name: coast
    type: nats
    url: nats://localhost:4222  # or several, with commas between them
sinks:
  - {name: pager, type: alertmanager, urls: ["http://localhost:9093"]}
  - {name: vts, type: nmea, listen: "127.0.0.1:10111", tags: true, dedup: 5s}
