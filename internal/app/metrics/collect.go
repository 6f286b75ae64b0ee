package metrics

import (
	"runtime"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/sink"
)

// family is one metric, with all its label values.
type family struct {
	desc *prometheus.Desc
	kind prometheus.ValueType
}

func counter(name, help string, labels ...string) family {
	return family{desc: prometheus.NewDesc("shorewatch_"+name, help, labels, nil), kind: prometheus.CounterValue}
}

func gauge(name, help string, labels ...string) family {
	return family{desc: prometheus.NewDesc("shorewatch_"+name, help, labels, nil), kind: prometheus.GaugeValue}
}

var (
	sentences    = counter("sentences_total", "Sentences, and lines without one, by what became of them.", "input", "result")
	messages     = counter("messages_total", "Messages, by the sender's class.", "input", "protocol", "class")
	invalid      = counter("invalid_identity_messages_total", "Messages with an invalid identity.", "input", "problem")
	signals      = counter("signals_total", "Messages with a signal.", "kind", "level")
	inputUp      = gauge("input_up", "1 while the input is open, what it reads contains sentences, and it is not silent.", "input")
	inputSilent  = gauge("input_silent", "1 while the input is down because it has heard nothing for longer than its limit.", "input")
	inputLimit   = gauge("input_silence_limit_seconds", "How long the input may be silent, as set or learned, or 0 for no limit.", "input")
	inputLast    = gauge("input_last_sentence_timestamp_seconds", "When the input last gave a sentence, or 0.", "input")
	inputDropped = counter("input_dropped_total", "Datagrams lost in the kernel or not allowed, and unreadable NATS records.", "input")

	incidentsOpen    = gauge("incidents_open", "Open incidents, without drills.", "kind", "level")
	incidentInfo     = gauge("incident_info", "1 for each of the newest 1,000 open incidents.", "id", "mmsi", "kind", "level", "drill")
	incidentAlarm    = gauge("incident_alarm_info", "1 for the present alarm of each incident in incident_info.", "id", "alarm")
	incidentsShelved = gauge("incidents_shelved", "Open incidents that a flood has left on disk only.")
	mutes            = gauge("mutes_active", "Casualties whose signals an operator has muted.")
	pagedBySink      = gauge("paged_by_sink", "1 while a working alertmanager sink takes this level, and each open incident of it.", "level")

	sinkUp       = gauge("sink_up", "1 unless the sink's last attempt or check failed.", "sink")
	sinkSent     = counter("sink_sent_total", "Events or messages delivered.", "sink")
	sinkDropped  = counter("sink_dropped_total", "Messages or events dropped, and plotters disconnected or turned away.", "sink")
	sinkFailures = counter("sink_failures_total", "Attempts that failed.", "sink")
	sinkPending  = gauge("sink_pending", "Events or messages waiting to be sent.", "sink")
	sinkOrphaned = gauge("sink_orphaned", "Events kept for a sink that has left the configuration.", "sink")

	stationUp        = gauge("station_up", "1 while a hub gets the station's heartbeats.", "station")
	stationImpaired  = gauge("station_impaired", "1 if the station last said that it may miss a distress, as with one input down.", "station")
	stationListening = gauge("station_listening", "1 if the station last said that it had an input up.", "station")
	stationLast      = gauge("station_last_heartbeat_timestamp_seconds", "When the station was last heard.", "station")

	ready            = gauge("ready", "1 while /-/ready answers 200.")
	problems         = gauge("problems", "Reasons why the daemon is not ready, for each kind that has any.", "kind")
	storeUp          = gauge("store_up", "1 while the store can be written.")
	storeSetAside    = gauge("store_set_aside", "1 once the store has been found damaged, emptied, deleted or replaced.")
	storeLost        = counter("store_lost_total", "Events and records that did not fit in memory while the disk failed.")
	reloadOK         = gauge("config_last_reload_successful", "0 while the configuration, register or MID file on disk is not the one in use.")
	reloadTime       = gauge("config_last_reload_success_timestamp_seconds", "When the configuration was last loaded.")
	registerShips    = gauge("register_ships", "Ships in the register.")
	registerFindings = gauge("register_findings", "Findings in the register.")
	identitiesHeard  = gauge("identities_heard", "Valid identities heard in the last day.")
	falsePositions   = gauge("false_position_vessels", "Vessels that have jumped together to a false place, as in GPS jamming, or 0.")
	buildInfo        = gauge("build_info", "1, with the version.", "version", "goversion")
)

type collector struct{ *Metrics }

// Describe sends nothing, which tells the registry that the series are not fixed.
func (collector) Describe(chan<- *prometheus.Desc) {}

// emitter sends one sample.
type emitter func(f family, value float64, labels ...string)

func (c collector) Collect(out chan<- prometheus.Metric) {
	emit := emitter(func(f family, value float64, labels ...string) {
		metric, err := prometheus.NewConstMetric(f.desc, f.kind, value, labels...)
		if err != nil {
			metric = prometheus.NewInvalidMetric(f.desc, err)
		}
		out <- metric
	})
	s := c.snapshot()
	emit.inputs(&s)
	emit.ranges(&s)
	emit.incidents(&s)
	emit.sinks(&s)
	emit.people(&s)
	for kind := range c.signals {
		for level := alert.Info; level <= alert.Distress; level++ {
			emit(signals, float64(c.signals[kind][level].Load()), alert.Kind(kind).String(), level.String())
		}
	}
	for _, station := range s.Status.Stations {
		emit(stationUp, oneIf(station.Up), station.Name)
		emit(stationImpaired, oneIf(station.MayMissSignals()), station.Name)
		emit(stationListening, oneIf(station.Listening), station.Name)
		emit(stationLast, timestamp(station.LastHeard), station.Name)
	}
	emit.readiness(&s)
	emit(storeUp, oneIf(s.Status.Store.Up))
	emit(storeSetAside, oneIf(s.Status.Store.Notice != ""))
	emit(storeLost, float64(s.Status.Store.Lost))
	emit(reloadOK, oneIf(!s.Status.ReloadRefused && !s.FilesFailed))
	emit(reloadTime, timestamp(s.Reloaded))
	emit(registerShips, float64(s.Status.RegisterShips))
	emit(registerFindings, float64(s.RegisterFindings))
	emit(identitiesHeard, float64(s.StationsHeard))
	var displaced int
	if jam := s.Status.FalsePositions; jam != nil {
		displaced = jam.Vessels
	}
	emit(falsePositions, float64(displaced))
	emit(buildInfo, 1, s.Status.Version, runtime.Version())
}

func (emit emitter) readiness(s *Snapshot) {
	emit(ready, oneIf(s.Status.Ready))
	counts := map[string]float64{}
	for _, key := range s.Status.ProblemKeys {
		counts[string(key.Kind)]++
	}
	for kind, count := range counts {
		emit(problems, count, kind)
	}
}

func (emit emitter) inputs(s *Snapshot) {
	for _, in := range s.Inputs {
		for result := range in.Sentences {
			emit(sentences, float64(in.Sentences[result].Load()), in.Name, ingest.Result(result).String())
		}
		for class := range in.Traffic.ais {
			emit(messages, float64(in.Traffic.ais[class].Load()), in.Name, "ais", classify.Class(class).String())
			emit(messages, float64(in.Traffic.dsc[class].Load()), in.Name, "dsc", classify.Class(class).String())
			// Few inputs ever hear a crew-overboard system, so its series appear with the first report.
			if count := in.Traffic.mob[class].Load(); count > 0 {
				emit(messages, float64(count), in.Name, "mob", classify.Class(class).String())
			}
		}
		for problem := classify.OutOfRange; problem <= classify.NoFormat; problem++ {
			emit(invalid, float64(in.Traffic.invalid[problem].Load()), in.Name, problem.String())
		}
	}
	for _, in := range s.Status.Inputs {
		emit(inputUp, oneIf(in.Up), in.Name)
		emit(inputSilent, oneIf(in.Silent), in.Name)
		emit(inputLimit, float64(in.SilenceLimitSeconds), in.Name)
		emit(inputLast, timestamp(in.LastSentence), in.Name)
		emit(inputDropped, float64(in.Dropped), in.Name)
		emit.audio(in)
	}
}

func (emit emitter) incidents(s *Snapshot) {
	for level := alert.Test; level <= alert.Distress; level++ {
		for kind := range alert.KindEPIRB + 1 {
			emit(incidentsOpen, float64(s.Census.Open[alert.Signal{Kind: kind, Level: level}]), kind.String(), level.String())
		}
		emit(pagedBySink, oneIf(s.Paged&alert.LevelsOf(level) != 0), level.String())
	}
	for _, in := range s.Census.Newest {
		emit(incidentInfo, 1, in.ID, in.MMSI, in.Kind.String(), in.Level.String(), strconv.FormatBool(in.Drill))
		emit(incidentAlarm, 1, in.ID, strconv.Itoa(in.Alarm))
	}
	emit(incidentsShelved, float64(s.Census.Shelved))
	emit(mutes, float64(len(s.Census.Muted)))
}

// sinks adds up the destinations of a sink that has several.
func (emit emitter) sinks(s *Snapshot) {
	totals := map[string]sink.Status{}
	for _, part := range s.Status.Sinks {
		total, seen := totals[part.Name]
		if !seen {
			total.Up = true
		}
		total.Up = total.Up && part.Up
		total.Sent += part.Sent
		total.Dropped += part.Dropped
		total.Failures += part.Failures
		total.Pending += part.Pending
		totals[part.Name] = total
	}
	for name, total := range totals {
		emit(sinkUp, oneIf(total.Up), name)
		emit(sinkSent, float64(total.Sent), name)
		emit(sinkDropped, float64(total.Dropped), name)
		emit(sinkFailures, float64(total.Failures), name)
		emit(sinkPending, float64(total.Pending), name)
	}
	for name, count := range s.Orphans {
		emit(sinkOrphaned, float64(count), name)
	}
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func timestamp(t time.Time) float64 {
	if t.IsZero() {
		return 0
	}
	return float64(t.UnixMilli()) / 1000
}

var (
	audioLevel    = gauge("audio_level_dbfs", "An audio input's RMS level, in decibels below full scale, while samples arrive.", "input")
	audioClipping = gauge("audio_clipping", "1 if the audio has clipped in the last minute.", "input")
	audioLastCall = gauge("audio_last_call_timestamp_seconds", "When a DSC call was last read from the audio, or 0.", "input")
)

func (emit emitter) audio(in ingest.InputStatus) {
	if in.Audio == nil {
		return
	}
	if in.Audio.LevelDBFS != nil {
		emit(audioLevel, *in.Audio.LevelDBFS, in.Name)
	}
	emit(audioClipping, oneIf(in.Audio.Clipping), in.Name)
	emit(audioLastCall, timestamp(in.Audio.LastCall), in.Name)
}
