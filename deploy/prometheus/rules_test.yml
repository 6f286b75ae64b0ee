# Run with: promtool test rules rules_test.yml
rule_files: [rules.yml]
evaluation_interval: 30s

tests:
  - name: each distress pages at once, and a test does not
    interval: 1m
    input_series:
      - {series: 'shorewatch_incident_info{job="shorewatch", instance="north", id="a", kind="mob", level="distress", drill="false", mmsi="972011234"}', values: 1x5}
      - {series: 'shorewatch_incident_info{job="shorewatch", instance="north", id="b", kind="mob", level="distress", drill="false"}', values: _ _ 1x3}
      - {series: 'shorewatch_incident_info{job="shorewatch", instance="north", id="c", kind="mob", level="test", drill="false", mmsi="972019999"}', values: 1x5}
    alert_rule_test:
      - eval_time: 0m
        alertname: MaritimeDistress
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, id: a, kind: mob, mmsi: "972011234", severity: critical}
            exp_annotations:
              summary: "DISTRESS: mob 972011234, heard by north"
              action: "Open incident a in the console for the position, and start your rescue procedure."
      - eval_time: 2m
        alertname: MaritimeDistress
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, id: a, kind: mob, mmsi: "972011234", severity: critical}
            exp_annotations:
              summary: "DISTRESS: mob 972011234, heard by north"
              action: "Open incident a in the console for the position, and start your rescue procedure."
          - exp_labels: {job: shorewatch, instance: north, id: b, kind: mob, severity: critical}
            exp_annotations:
              summary: "DISTRESS: mob from an unknown vessel, heard by north"
              action: "Open incident b in the console for the position, and start your rescue procedure."
      - {eval_time: 2m, alertname: MaritimeSuspect}

  - name: a new alarm is a new alert
    interval: 1m
    input_series:
      - {series: 'shorewatch_incident_info{job="shorewatch", instance="north", id="a", kind="mob", level="distress", drill="false", mmsi="972011234"}', values: 1x5}
      - {series: 'shorewatch_incident_alarm_info{job="shorewatch", instance="north", id="a", alarm="1"}', values: 1 1 stale}
      - {series: 'shorewatch_incident_alarm_info{job="shorewatch", instance="north", id="a", alarm="2"}', values: _ _ 1x3}
    alert_rule_test:
      - eval_time: 1m
        alertname: MaritimeDistress
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, id: a, kind: mob, mmsi: "972011234", severity: critical}
            exp_annotations: &distress
              summary: "DISTRESS: mob 972011234, heard by north"
              action: "Open incident a in the console for the position, and start your rescue procedure."
      - eval_time: 2m
        alertname: MaritimeDistress
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, id: a, kind: mob, mmsi: "972011234", alarm: "2", severity: critical}
            exp_annotations: *distress

  - name: the rule pages only while the alertmanager sink does not
    interval: 1m
    input_series:
      - {series: 'shorewatch_incident_info{job="shorewatch", instance="north", id="a", kind="mob", level="distress", drill="false", mmsi="972011234"}', values: 1x5}
      - {series: 'shorewatch_incident_info{job="shorewatch", instance="north", id="s", kind="mob", level="suspect", drill="false", mmsi="972015678"}', values: 1x5}
      - {series: 'shorewatch_paged_by_sink{job="shorewatch", instance="north", level="distress"}', values: 1 1 1 0 0}
      - {series: 'shorewatch_paged_by_sink{job="shorewatch", instance="north", level="suspect"}', values: 0x5}
    alert_rule_test:
      - {eval_time: 2m, alertname: MaritimeDistress}
      - eval_time: 2m
        alertname: MaritimeSuspect
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, id: s, kind: mob, mmsi: "972015678", severity: warning}
            exp_annotations:
              summary: "Possible distress: mob 972015678, heard by north"
              action: "Open incident s in the console, read what the doubt is, and call the vessel."
      - eval_time: 3m
        alertname: MaritimeDistress
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, id: a, kind: mob, mmsi: "972011234", severity: critical}
            exp_annotations:
              summary: "DISTRESS: mob 972011234, heard by north"
              action: "Open incident a in the console for the position, and start your rescue procedure."

  - name: a dead daemon is no rescue
    interval: 1m
    input_series:
      - {series: 'shorewatch_incident_info{job="shorewatch", instance="north", id="a", kind="mob", level="distress", drill="false", mmsi="972011234"}', values: 1 1 stale}
      - {series: 'up{job="shorewatch", instance="north"}', values: 1 1 0x20 1 1}
    alert_rule_test:
      - {eval_time: 1m, alertname: ShorewatchGone}
      - eval_time: 15m
        alertname: ShorewatchGone
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, severity: critical}
            exp_annotations:
              summary: "Shorewatch north does not answer, so its watch may be blind"
              action: "Arrange another watch, then check the station's power and link, and 'systemctl status shorewatch'."
      - eval_time: 15m
        alertname: MaritimeDistress
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, id: a, kind: mob, mmsi: "972011234", severity: critical}
            exp_annotations:
              summary: "DISTRESS: mob 972011234, heard by north"
              action: "Open incident a in the console for the position, and start your rescue procedure."
      - {eval_time: 24m, alertname: MaritimeDistress}

  - name: a missing target is noticed
    interval: 1m
    alert_rule_test:
      - eval_time: 2m
        alertname: ShorewatchGone
        exp_alerts:
          - exp_labels: {job: shorewatch, severity: critical}
            exp_annotations:
              summary: "Shorewatch  does not answer, so its watch may be blind"
              action: "Arrange another watch, then check the station's power and link, and 'systemctl status shorewatch'."

  - name: inputs
    interval: 1m
    input_series:
      - {series: 'shorewatch_input_up{job="shorewatch", instance="north", input="usb"}', values: 1 0x60}
      - {series: 'shorewatch_input_up{job="shorewatch", instance="north", input="roof"}', values: 1x60}
      - {series: 'shorewatch_input_up{job="shorewatch", instance="north", input="radio"}', values: 1x60}
      - {series: 'shorewatch_input_last_sentence_timestamp_seconds{job="shorewatch", instance="north", input="roof"}', values: 0+60x10 600x50}
      - {series: 'shorewatch_input_last_sentence_timestamp_seconds{job="shorewatch", instance="north", input="radio"}', values: 0x60}
      - {series: 'shorewatch_messages_total{job="shorewatch", instance="north", input="roof", protocol="ais"}', values: 0+300x10 3000x50}
      - {series: 'shorewatch_messages_total{job="shorewatch", instance="north", input="radio", protocol="ais"}', values: 0x60}
      - {series: 'shorewatch_input_dropped_total{job="shorewatch", instance="north", input="roof"}', values: 0 0 7x58}
    alert_rule_test:
      - {eval_time: 1m, alertname: ShorewatchInputDown}
      - eval_time: 3m
        alertname: ShorewatchInputDown
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, input: usb, severity: critical}
            exp_annotations:
              summary: "Input usb on north is down or silent"
              action: "Run 'shorewatch status' for the cause. Check the receiver's power, cable, baud rate and antenna."
      - {eval_time: 35m, alertname: ShorewatchInputSilent}
      - eval_time: 45m
        alertname: ShorewatchInputSilent
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, input: roof, severity: warning}
            exp_annotations:
              summary: "Input roof on north was busy, and has heard nothing for 30 minutes"
              action: "Check the receiver and its antenna, and set silent_after on the input so that it is reopened."
      - eval_time: 3m
        alertname: ShorewatchInputDrops
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, input: roof, severity: warning}
            exp_annotations:
              summary: "Input roof on north is losing datagrams"
              action: "If they are counted as not_allowed, check allow. Otherwise raise net.core.rmem_max or lighten the load."
      - {eval_time: 20m, alertname: ShorewatchInputDrops}

  - name: sinks
    interval: 30s
    input_series:
      - {series: 'shorewatch_sink_up{job="shorewatch", instance="north", sink="pager"}', values: 0x40}
      - {series: 'shorewatch_sink_up{job="shorewatch", instance="north", sink="rcc"}', values: 1x40}
      - {series: 'shorewatch_sink_up{job="shorewatch", instance="north", sink="archive"}', values: 1x40}
      - {series: 'shorewatch_sink_pending{job="shorewatch", instance="north", sink="rcc"}', values: 1x40}
      - {series: 'shorewatch_sink_pending{job="shorewatch", instance="north", sink="archive"}', values: 40x40}
      - {series: 'shorewatch_sink_sent_total{job="shorewatch", instance="north", sink="rcc"}', values: 5x40}
      - {series: 'shorewatch_sink_sent_total{job="shorewatch", instance="north", sink="archive"}', values: 0+3000x40}
      - {series: 'shorewatch_sink_dropped_total{job="shorewatch", instance="north", sink="archive"}', values: 0 0 90x38}
      - {series: 'shorewatch_sink_orphaned{job="shorewatch", instance="north", sink="old"}', values: 2x40}
    alert_rule_test:
      - eval_time: 2m
        alertname: ShorewatchSinkDown
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, sink: pager, severity: critical}
            exp_annotations:
              summary: "Sink pager on north cannot deliver"
              action: "Run 'shorewatch status' for the cause. Until it is mended, pass on any distress by telephone."
      - eval_time: 12m
        alertname: ShorewatchSinkBehind
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, sink: rcc, severity: warning}
            exp_annotations:
              summary: "Sink rcc on north is behind"
              action: "Run 'shorewatch status'. Either the link is too slow, or the destination keeps refusing an event."
      - eval_time: 3m
        alertname: ShorewatchSinkDrops
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, sink: archive, severity: warning}
            exp_annotations:
              summary: "Sink archive on north is dropping messages or consoles"
              action: "Mend the slow receiver, or send it less with send or dedup."
      - eval_time: 1m
        alertname: ShorewatchSinkOrphaned
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, sink: old, severity: warning}
            exp_annotations:
              summary: "Sink old on north was renamed or removed with events undelivered"
              action: "To deliver them, put the sink back under its old name within 7 days."

  - name: the daemon's own state
    interval: 1m
    input_series:
      - {series: 'shorewatch_store_up{job="shorewatch", instance="north"}', values: 1 1 0x5}
      - {series: 'shorewatch_store_set_aside{job="shorewatch", instance="north"}', values: 1x5}
      - {series: 'shorewatch_incidents_shelved{job="shorewatch", instance="north"}', values: 0 0 12x5}
      - {series: 'shorewatch_config_last_reload_successful{job="shorewatch", instance="north"}', values: 1 0x5}
    alert_rule_test:
      - {eval_time: 1m, alertname: ShorewatchStoreFailing}
      - eval_time: 3m
        alertname: ShorewatchStoreFailing
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, severity: critical}
            exp_annotations:
              summary: "The store on north cannot be written"
              action: "Free space or replace the disk. Alerts still go out from memory, so do not restart until it is mended."
      - eval_time: 1m
        alertname: ShorewatchStoreSetAside
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, severity: warning}
            exp_annotations:
              summary: "The store was damaged, emptied, deleted or replaced on north"
              action: "Compare the open incidents with your log, check the disk, then restart to clear this."
      - {eval_time: 1m, alertname: ShorewatchFlood}
      - eval_time: 3m
        alertname: ShorewatchFlood
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, severity: critical}
            exp_annotations:
              summary: "north is flooded with incidents, and a real one may be among them"
              action: "See which input or station heard them, and shut the false source out with allow."
      - eval_time: 3m
        alertname: ShorewatchReloadRefused
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, severity: warning}
            exp_annotations:
              summary: "north could not load its configuration, register or MID file"
              action: "Run 'shorewatch check --config' on the file, mend it and reload. Without --fall-back, a bad configuration would stop the next start."

  - name: a fault that no other rule tells of, but not one that has its own
    interval: 30s
    input_series:
      - {series: 'shorewatch_problems{job="shorewatch", instance="north", kind="input"}', values: 1x14}
      - {series: 'shorewatch_input_up{job="shorewatch", instance="north", input="roof"}', values: 0 1 0 1 0 1 0 1 0 1 0 1 0 1 0}
      - {series: 'shorewatch_problems{job="shorewatch", instance="south", kind="input"}', values: 2x14}
      - {series: 'shorewatch_problems{job="shorewatch", instance="south", kind="sink"}', values: 1x14}
      - {series: 'shorewatch_input_range_lost{job="shorewatch", instance="south", input="roof"}', values: 1x14}
      - {series: 'shorewatch_input_up{job="shorewatch", instance="south", input="roof"}', values: 0x14}
    alert_rule_test:
      - {eval_time: 4m, alertname: ShorewatchNotReady}
      - eval_time: 6m
        alertname: ShorewatchNotReady
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, severity: critical}
            exp_annotations:
              summary: "north has a fault, and may miss a distress"
              action: "Run 'shorewatch status' for the cause."

  - name: an old warning hides no new fault
    interval: 30s
    input_series:
      - {series: 'shorewatch_store_set_aside{job="shorewatch", instance="north"}', values: 1x14}
      - {series: 'shorewatch_config_last_reload_successful{job="shorewatch", instance="north"}', values: 0x14}
      - {series: 'shorewatch_input_range_lost{job="shorewatch", instance="north", input="roof"}', values: 1x14}
      - {series: 'shorewatch_problems{job="shorewatch", instance="north", kind="input"}', values: 2x14}
    alert_rule_test:
      - eval_time: 6m
        alertname: ShorewatchNotReady
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, severity: critical}
            exp_annotations:
              summary: "north has a fault, and may miss a distress"
              action: "Run 'shorewatch status' for the cause."

  - name: a jump in invalid identities, but not a steady rate
    interval: 1m
    input_series:
      - {series: 'shorewatch_invalid_identity_messages_total{job="shorewatch", instance="north", input="roof", problem="no_format"}', values: 0+60x400 24060+900x40}
    alert_rule_test:
      - {eval_time: 400m, alertname: ShorewatchInvalidIdentitiesJump}
      - eval_time: 430m
        alertname: ShorewatchInvalidIdentitiesJump
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, input: roof, severity: info}
            exp_annotations:
              summary: "Invalid identities have jumped on input roof of north"
              action: "See the console's Identities page. Many rare ones mean interference or spoofing; one busy one, a badly set up ship."

  - name: a station is quiet only if no hub hears it
    interval: 1m
    input_series:
      - {series: 'shorewatch_station_up{job="shorewatch", instance="north", station="cape"}', values: 0x5}
      - {series: 'shorewatch_station_listening{job="shorewatch", instance="north", station="cape"}', values: 1x5}
      - {series: 'shorewatch_station_up{job="shorewatch", instance="south", station="cape"}', values: 1 1 0x5}
      - {series: 'shorewatch_station_listening{job="shorewatch", instance="south", station="cape"}', values: 1x7}
    alert_rule_test:
      - {eval_time: 1m, alertname: ShorewatchStationQuiet}
      - eval_time: 4m
        alertname: ShorewatchStationQuiet
        exp_alerts:
          - exp_labels: {job: shorewatch, station: cape, severity: critical}
            exp_annotations:
              summary: "Station cape has gone quiet or has no input up"
              action: "Its waters may be unwatched. See the hub's Health page, then check the station's link, power and receivers."

  - name: a station with one of its inputs down
    interval: 1m
    input_series:
      - {series: 'shorewatch_station_up{job="shorewatch", instance="north", station="cape"}', values: 1x7}
      - {series: 'shorewatch_station_listening{job="shorewatch", instance="north", station="cape"}', values: 1x7}
      - {series: 'shorewatch_station_impaired{job="shorewatch", instance="north", station="cape"}', values: 0 0 1x5}
    alert_rule_test:
      - {eval_time: 3m, alertname: ShorewatchStationInputDown}
      - eval_time: 5m
        alertname: ShorewatchStationInputDown
        exp_alerts:
          - exp_labels: {job: shorewatch, station: cape, severity: critical}
            exp_annotations:
              summary: "Station cape has an input down or deaf"
              action: "It may miss a distress. The hub's Health page says which input."

  - name: an unanswered distress, but not where people answer in another system
    interval: 1m
    input_series:
      - {series: 'shorewatch_alarms_unanswered{job="shorewatch", instance="north", level="distress"}', values: 1x15}
      - {series: 'shorewatch_alarms_unanswered{job="shorewatch", instance="north", level="suspect"}', values: 1x15}
      - {series: 'shorewatch_reaches_person{job="shorewatch", instance="north"}', values: 1x15}
      - {series: 'shorewatch_alarms_unanswered{job="shorewatch", instance="south", level="distress"}', values: 1x15}
      - {series: 'shorewatch_reaches_person{job="shorewatch", instance="south"}', values: 0x15}
    alert_rule_test:
      - {eval_time: 9m, alertname: ShorewatchAlarmUnanswered}
      - eval_time: 11m
        alertname: ShorewatchAlarmUnanswered
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, level: distress, severity: critical}
            exp_annotations:
              summary: "A distress on north has gone unanswered for 10 minutes"
              action: "Open the console and take the incident yourself, then find out why the crew did not answer."

  - name: slow answers
    interval: 1m
    input_series:
      - {series: 'shorewatch_acknowledge_seconds_sum{job="shorewatch", instance="north", level="drill"}', values: 0 40x4 640x5}
      - {series: 'shorewatch_acknowledge_seconds_count{job="shorewatch", instance="north", level="drill"}', values: 0 1x4 2x5}
      - {series: 'shorewatch_acknowledge_seconds_sum{job="shorewatch", instance="north", level="distress"}', values: 0x12}
      - {series: 'shorewatch_acknowledge_seconds_count{job="shorewatch", instance="north", level="distress"}', values: 0x12}
    alert_rule_test:
      - {eval_time: 4m, alertname: ShorewatchSlowAnswers}
      - eval_time: 8m
        alertname: ShorewatchSlowAnswers
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, level: drill, severity: warning}
            exp_annotations:
              summary: "A drill on north took over 3 minutes to be acknowledged, on the day's average"
              action: "Check that the crew's phones ring when muted, and add a second route or a shorter after."

  - name: the regular drill and the heartbeat
    interval: 1m
    input_series:
      - {series: 'shorewatch_drill_unanswered{job="shorewatch", instance="north"}', values: 0 0 1x8}
      - {series: 'shorewatch_heartbeat_up{job="shorewatch", instance="north"}', values: 1 0 1 0x8}
    alert_rule_test:
      - {eval_time: 1m, alertname: ShorewatchDrillUnanswered}
      - eval_time: 3m
        alertname: ShorewatchDrillUnanswered
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, severity: critical}
            exp_annotations:
              summary: "Nobody answered the regular drill on north"
              action: "A distress might go unanswered too. Check the crew's phones, then run 'shorewatch drill --wait 2m'."
      - {eval_time: 7m, alertname: ShorewatchHeartbeatFailing}
      - eval_time: 9m
        alertname: ShorewatchHeartbeatFailing
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, severity: warning}
            exp_annotations:
              summary: "north cannot reach its dead man's switch"
              action: "Run 'shorewatch status' for the cause. Check the heartbeat's url and the station's link."

  - name: audio that is too quiet or too loud, but not squelched
    interval: 1m
    input_series:
      - {series: 'shorewatch_audio_level_dbfs{job="shorewatch", instance="north", input="ch70"}', values: -58x20}
      - {series: 'shorewatch_audio_level_dbfs{job="shorewatch", instance="north", input="squelched"}', values: -90x20}
      - {series: 'shorewatch_audio_level_dbfs{job="shorewatch", instance="north", input="loud"}', values: -3x20}
      - {series: 'shorewatch_audio_clipping{job="shorewatch", instance="north", input="loud"}', values: 1x20}
      - {series: 'shorewatch_audio_clipping{job="shorewatch", instance="north", input="ch70"}', values: 0 1 0x20}
    alert_rule_test:
      - {eval_time: 14m, alertname: ShorewatchAudioTooQuiet}
      - eval_time: 16m
        alertname: ShorewatchAudioTooQuiet
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, input: ch70, severity: info}
            exp_annotations:
              summary: "The audio of input ch70 on north is very quiet"
              action: "Turn the radio's volume or the sound card's gain up, and check the cable."
      - {eval_time: 14m, alertname: ShorewatchAudioClipping}
      - eval_time: 16m
        alertname: ShorewatchAudioClipping
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, input: loud, severity: warning}
            exp_annotations:
              summary: "The audio of input loud on north keeps clipping"
              action: "Turn the radio's volume or the sound card's gain down."

  - name: an input that has lost most of its range, but not one in empty waters
    interval: 5m
    input_series:
      - {series: 'shorewatch_messages_total{job="shorewatch", instance="north", input="roof", protocol="ais"}', values: 0+300x360 108010+10x80}
      - {series: 'shorewatch_input_up{job="shorewatch", instance="north", input="roof"}', values: 1x440}
      - {series: 'shorewatch_messages_total{job="shorewatch", instance="north", input="loch", protocol="ais"}', values: 0+5x360 1800x80}
      - {series: 'shorewatch_input_up{job="shorewatch", instance="north", input="loch"}', values: 1x440}
    alert_rule_test:
      - {eval_time: 31h, alertname: ShorewatchInputDeaf}
      - eval_time: 35h
        alertname: ShorewatchInputDeaf
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, input: roof, severity: warning}
            exp_annotations:
              summary: "Input roof on north hears under a tenth of what it heard at this time yesterday"
              action: "Check the antenna and its cable. A beacon is far weaker than a ship, and may not be heard at all."

  - name: an input that says that it has lost its range
    interval: 1m
    input_series:
      - {series: 'shorewatch_input_range_lost{job="shorewatch", instance="north", input="roof"}', values: 0x5 1x5}
    alert_rule_test:
      - {eval_time: 4m, alertname: ShorewatchInputRangeLost}
      - eval_time: 8m
        alertname: ShorewatchInputRangeLost
        exp_alerts:
          - exp_labels: {job: shorewatch, instance: north, input: roof, severity: warning}
            exp_annotations:
              summary: "Input roof on north has lost its range"
              action: "Check the antenna, its cable and its connectors. Health says what was lost, and since when."
