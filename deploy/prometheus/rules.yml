groups:
  - name: shorewatch-incidents
    interval: 5s
    rules:
      # The first half stays quiet while the daemon's own alertmanager sink is
      # paging, so that no page comes twice. The second half keeps a firing alert
      # firing while the daemon is gone, so that it never looks like a rescue.
      # From an incident's second alarm, the label alarm makes each one page again.
      - alert: MaritimeDistress
        expr: |
          max by (job, instance, id, mmsi, kind, alarm) (
            (
              (
                shorewatch_incident_info{level="distress"} * on (job, instance, id) group_left (alarm) shorewatch_incident_alarm_info{alarm!="1"}
                or on (job, instance, id) shorewatch_incident_info{level="distress"}
              )
              unless on (job, instance) shorewatch_paged_by_sink{level="distress"} == 1
            )
            or (ALERTS{alertname="MaritimeDistress", alertstate="firing"} and on (job, instance) up == 0)
          )
        labels: {severity: critical}
        annotations:
          summary: 'DISTRESS: {{ $labels.kind }} {{ or $labels.mmsi "from an unknown vessel" }}, heard by {{ $labels.instance }}'
          action: Open incident {{ $labels.id }} in the console for the position, and start your rescue procedure.

      - alert: MaritimeSuspect
        expr: |
          max by (job, instance, id, mmsi, kind, alarm) (
            (
              (
                shorewatch_incident_info{level="suspect"} * on (job, instance, id) group_left (alarm) shorewatch_incident_alarm_info{alarm!="1"}
                or on (job, instance, id) shorewatch_incident_info{level="suspect"}
              )
              unless on (job, instance) shorewatch_paged_by_sink{level="suspect"} == 1
            )
            or (ALERTS{alertname="MaritimeSuspect", alertstate="firing"} and on (job, instance) up == 0)
          )
        labels: {severity: warning}
        annotations:
          summary: 'Possible distress: {{ $labels.kind }} {{ or $labels.mmsi "from an unknown vessel" }}, heard by {{ $labels.instance }}'
          action: Open incident {{ $labels.id }} in the console, read what the doubt is, and call the vessel.

  - name: shorewatch-health
    rules:
      - alert: ShorewatchGone
        expr: up{job="shorewatch"} == 0 or absent(up{job="shorewatch"})
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Shorewatch {{ $labels.instance }} does not answer, so its watch may be blind
          action: Arrange another watch, then check the station's power and link, and 'systemctl status shorewatch'.

      - alert: ShorewatchInputDown
        expr: shorewatch_input_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Input {{ $labels.input }} on {{ $labels.instance }} is down or silent
          action: Run 'shorewatch status' for the cause. Check the receiver's power, cable, baud rate and antenna.

      # An early hint for an AIS input whose learned limit is still long. A DSC radio is quiet for days, so it is left out.
      - alert: ShorewatchInputSilent
        expr: |
          time() - shorewatch_input_last_sentence_timestamp_seconds > 30 * 60
          and shorewatch_input_up == 1
          and on (job, instance, input) sum by (job, instance, input) (increase(shorewatch_messages_total{protocol="ais"}[1d])) > 1000
        labels: {severity: warning}
        annotations:
          summary: Input {{ $labels.input }} on {{ $labels.instance }} was busy, and has heard nothing for 30 minutes
          action: Check the receiver and its antenna, and set silent_after on the input so that it is reopened.

      - alert: ShorewatchInputRangeLost
        expr: shorewatch_input_range_lost == 1
        labels: {severity: warning}
        annotations:
          summary: Input {{ $labels.input }} on {{ $labels.instance }} has lost its range
          action: Check the antenna, its cable and its connectors. Health says what was lost, and since when.

      # A damaged antenna still hears the nearest ships, so its input is never silent.
      - alert: ShorewatchInputDeaf
        expr: |
          sum by (job, instance, input) (increase(shorewatch_messages_total{protocol="ais"}[3h]))
          < 0.1 * (sum by (job, instance, input) (increase(shorewatch_messages_total{protocol="ais"}[3h] offset 1d)) > 3000)
          and on (job, instance, input) shorewatch_input_up == 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: Input {{ $labels.input }} on {{ $labels.instance }} hears under a tenth of what it heard at this time yesterday
          action: Check the antenna and its cable. A beacon is far weaker than a ship, and may not be heard at all.

      # Below this band the audio is either dead, which is ShorewatchInputDown, or squelched on purpose.
      - alert: ShorewatchAudioTooQuiet
        expr: max_over_time(shorewatch_audio_level_dbfs[15m]) < -50 and min_over_time(shorewatch_audio_level_dbfs[15m]) >= -65
        for: 15m
        labels: {severity: info}
        annotations:
          summary: The audio of input {{ $labels.input }} on {{ $labels.instance }} is very quiet
          action: Turn the radio's volume or the sound card's gain up, and check the cable.

      - alert: ShorewatchAudioClipping
        expr: shorewatch_audio_clipping == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The audio of input {{ $labels.input }} on {{ $labels.instance }} keeps clipping
          action: Turn the radio's volume or the sound card's gain down.

      - alert: ShorewatchSinkDown
        expr: shorewatch_sink_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Sink {{ $labels.sink }} on {{ $labels.instance }} cannot deliver
          action: Run 'shorewatch status' for the cause. Until it is mended, pass on any distress by telephone.

      # A busy message sink always has a little waiting, but it sends far more than that.
      - alert: ShorewatchSinkBehind
        expr: min_over_time(shorewatch_sink_pending[5m]) > increase(shorewatch_sink_sent_total[1m]) and shorewatch_sink_up == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Sink {{ $labels.sink }} on {{ $labels.instance }} is behind
          action: Run 'shorewatch status'. Either the link is too slow, or the destination keeps refusing an event.

      - alert: ShorewatchSinkOrphaned
        expr: shorewatch_sink_orphaned > 0
        labels: {severity: warning}
        annotations:
          summary: Sink {{ $labels.sink }} on {{ $labels.instance }} was renamed or removed with events undelivered
          action: To deliver them, put the sink back under its old name within 7 days.

      - alert: ShorewatchStoreFailing
        expr: shorewatch_store_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: The store on {{ $labels.instance }} cannot be written
          action: Free space or replace the disk. Alerts still go out from memory, so do not restart until it is mended.

      - alert: ShorewatchStoreSetAside
        expr: shorewatch_store_set_aside == 1
        labels: {severity: warning}
        annotations:
          summary: The store was damaged, emptied, deleted or replaced on {{ $labels.instance }}
          action: Compare the open incidents with your log, check the disk, then restart to clear this.

      - alert: ShorewatchInputDrops
        expr: increase(shorewatch_input_dropped_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: Input {{ $labels.input }} on {{ $labels.instance }} is losing datagrams
          action: If they are counted as not_allowed, check allow. Otherwise raise net.core.rmem_max or lighten the load.

      - alert: ShorewatchSinkDrops
        expr: increase(shorewatch_sink_dropped_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: Sink {{ $labels.sink }} on {{ $labels.instance }} is dropping messages or consoles
          action: Mend the slow receiver, or send it less with send or dedup.

      - alert: ShorewatchFlood
        expr: shorewatch_incidents_shelved > 0 or sum by (job, instance) (shorewatch_incidents_open) >= 10000
        labels: {severity: critical}
        annotations:
          summary: '{{ $labels.instance }} is flooded with incidents, and a real one may be among them'
          action: See which input or station heard them, and shut the false source out with allow.

      - alert: ShorewatchInvalidIdentitiesJump
        expr: |
          sum by (job, instance, input) (rate(shorewatch_invalid_identity_messages_total[15m]))
          > 3 * sum by (job, instance, input) (rate(shorewatch_invalid_identity_messages_total[6h] offset 15m)) + 0.2
        for: 15m
        labels: {severity: info}
        annotations:
          summary: Invalid identities have jumped on input {{ $labels.input }} of {{ $labels.instance }}
          action: See the console's Identities page. Many rare ones mean interference or spoofing; one busy one, a badly set up ship.

      - alert: ShorewatchReloadRefused
        expr: shorewatch_config_last_reload_successful == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.instance }} could not load its configuration, register or MID file'
          action: Run 'shorewatch check --config' on the file, mend it and reload. Without --fall-back, a bad configuration would stop the next start.

      # For the faults that have no rule of their own, such as an input that keeps failing for moments, or two hubs with one name.
      # Each fault that has its own alert is taken off singly, so that one which fires for days hides no other.
      - alert: ShorewatchNotReady
        expr: |
          sum by (job, instance) (
            shorewatch_problems{kind!~"sink|store|flood|drill|files"}
            or -ALERTS{alertstate="firing", alertname="ShorewatchInputDown"}
            or -ALERTS{alertstate="firing", alertname="ShorewatchInputRangeLost"}
          ) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: '{{ $labels.instance }} has a fault, and may miss a distress'
          action: Run 'shorewatch status' for the cause.

      - alert: ShorewatchStationQuiet
        expr: max by (job, station) (shorewatch_station_up * shorewatch_station_listening) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Station {{ $labels.station }} has gone quiet or has no input up
          action: Its waters may be unwatched. See the hub's Health page, then check the station's link, power and receivers.

      - alert: ShorewatchStationInputDown
        expr: max by (job, station) (shorewatch_station_up * shorewatch_station_listening * shorewatch_station_impaired) == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Station {{ $labels.station }} has an input down or deaf
          action: It may miss a distress. The hub's Health page says which input.

  - name: shorewatch-people
    rules:
      # Only where Shorewatch pages people itself. Elsewhere they answer in another system, and it never learns of that.
      - alert: ShorewatchAlarmUnanswered
        expr: shorewatch_alarms_unanswered{level="distress"} > 0 and on (job, instance) shorewatch_reaches_person == 1
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: A distress on {{ $labels.instance }} has gone unanswered for 10 minutes
          action: Open the console and take the incident yourself, then find out why the crew did not answer.

      - alert: ShorewatchSlowAnswers
        expr: increase(shorewatch_acknowledge_seconds_sum{level!="suspect"}[1d]) / increase(shorewatch_acknowledge_seconds_count[1d]) > 3 * 60
        labels: {severity: warning}
        annotations:
          summary: A {{ $labels.level }} on {{ $labels.instance }} took over 3 minutes to be acknowledged, on the day's average
          action: Check that the crew's phones ring when muted, and add a second route or a shorter after.

      - alert: ShorewatchDrillUnanswered
        expr: shorewatch_drill_unanswered == 1
        labels: {severity: critical}
        annotations:
          summary: Nobody answered the regular drill on {{ $labels.instance }}
          action: A distress might go unanswered too. Check the crew's phones, then run 'shorewatch drill --wait 2m'.

      - alert: ShorewatchHeartbeatFailing
        expr: shorewatch_heartbeat_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.instance }} cannot reach its dead man''s switch'
          action: Run 'shorewatch status' for the cause. Check the heartbeat's url and the station's link.
