# Put your own pager and maintenance contact under receivers. Until then, nobody is told.
route:
  receiver: maintenance
  group_by: [alertname, instance]
  routes:
    - matchers: ['alertname=~"Maritime(Distress|Suspect|Drill)"']
      receiver: watch-officer
      # Each casualty is a group of its own, so none waits for another.
      group_by: ["..."]
      group_wait: 0s
      group_interval: 10s
      repeat_interval: 15m
    # A watch that has gone blind is the officer's business too.
    - matchers: ['severity="critical"']
      receiver: watch-officer
      group_wait: 10s
      repeat_interval: 1h

receivers:
  - name: watch-officer
    webhook_configs:
      - url: http://127.0.0.1:9000/page
  - name: maintenance
    webhook_configs:
      - url: http://127.0.0.1:9000/maintenance
