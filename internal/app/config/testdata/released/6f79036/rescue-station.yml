station: north-head
position: {lat: 50.6, lon: -1.3}
register: ships.csv
mids: extra-mids.csv
inputs:
  - {name: roof, type: serial, device: /dev/ttyUSB0, silent_after: 15m}
  - {name: radio, type: serial, device: /dev/ttyUSB1, baud: 4800}
  - {name: ais-catcher, type: udp, address: "127.0.0.1:10110", allow: [127.0.0.0/8]}
  - {name: port-feed, type: tcp, address: "localhost:5631"}
sinks:
  - {name: archive, type: jsonl, path: /var/lib/shorewatch/messages.jsonl, max_size_mb: 100, keep_files: 10}
  - {name: plotter, type: nmea, listen: "127.0.0.1:10111", dedup: 5s, dsc: false}
  - {name: pager, type: alertmanager, urls: ["http://localhost:9093"], labels: {area: solent}}
  - {name: broker, type: mqtt, url: "tcp://localhost:1883"}
  - name: rcc
    type: webhook
    url: http://localhost:9000/alerts
    format: cap
    contacts: true
