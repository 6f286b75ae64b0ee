# An unmanned station that reports to the hubs.
station: north-head

inputs:
  - {name: roof, type: serial, device: /dev/ttyUSB0, silent_after: 15m}
  - {name: radio, type: serial, device: /dev/ttyUSB1, baud: 4800, dtr: false, rts: false}

sinks:
  - name: uplink
    type: nats
    url: nats://localhost:4222  # or several, with commas between them
    # send: signals             # on a metered link
    # follow_hubs: true         # apply what the hubs' operators acknowledge and close
    # credentials_file: north-head.creds
    # tls_config: {ca_file: coast-ca.pem}
    # stream: {replicas: 3}
