station: north-head
inputs:
  - {name: roof, type: serial, device: /dev/ttyUSB0, silent_after: 15m}
  - {name: radio, type: serial, device: /dev/ttyUSB1, baud: 4800}
sinks:
  - name: uplink
    type: nats
    url: nats://localhost:4222  # or several, with commas between them
