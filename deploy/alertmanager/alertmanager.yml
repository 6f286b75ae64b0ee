# Put your own pager and maintenance contact under receivers. Until then, nobody is told.
route:
  receiver: maintenance
  group_by: [alertname, instance]
  routes:
    - matchers: ['alertname=~"Maritime(Distress|Suspect|Drill)"']
      receiver: watch-officer
      # Each alert is a group of its own, so no casualty waits for another, and a
      # first position or a new alarm, which changes the labels, pages at once.
      group_by: ["..."]
      group_wait: 0s
      # This is also how long the pager has to answer. It delays no page, only "resolved".
      group_interval: 1m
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
