# The smallest useful station, and the package's /etc/shorewatch/shorewatch.yml.
# It pages nobody. As long as it is unchanged, 'sudo shorewatch setup' replaces it with one that does.
# After a change: systemctl reload shorewatch, then shorewatch drill --wait 2m.

# station: north-head
# position: {lat: 50.6, lon: -1.3}
# register: ships.csv

inputs:
  - {name: udp, type: udp, address: "127.0.0.1:10110"}
  # 'shorewatch ports' lists the devices.
  # - {name: ais, type: serial, device: /dev/ttyUSB0}
  # - {name: dsc, type: serial, device: /dev/ttyUSB1, baud: 4800, dtr: false, rts: false}

sinks:
  # This only writes to the journal. Add a sink that reaches a person.
  - {name: journal, type: jsonl, path: "-", send: incidents}
  # - {name: crew, type: pushover, token_file: pushover.token, user_file: pushover.user}
  # - {name: pager, type: alertmanager, urls: ["http://127.0.0.1:9093"]}
  # - {name: plotter, type: nmea, listen: "127.0.0.1:10111", dsc: false}
  # - {name: archive, type: jsonl, path: /var/lib/shorewatch/messages.jsonl}

# heartbeat: {url: "https://switch.example.org/your-check"}
# drill_every: 7d
