inputs:
  - {name: udp, type: udp, address: "127.0.0.1:10110"}
sinks:
  - {name: journal, type: jsonl, path: "-", send: incidents}
