package alert

import (
	"cmp"
	"strconv"
	"time"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/ingest/dsc"
)

const (
	unknownCasualty = "unknown"
	unknownNature   = "unknown"
	// A DSC fix this much older than its call is stale.
	staleFix = 30 * time.Minute
	// A fix up to this far ahead of its call comes from a fast clock, not from yesterday.
	fastClock = 10 * time.Minute
)

// report is what the tracker takes from one message.
type report struct {
	Signal
	subject Party
	// own is set when the casualty itself sent it, and sound when its checksum was right.
	own, sound bool
	call       dsc.Kind
	sender     Party
	source     source
	// sent is the line's own time, but never later than its arrival.
	sent   time.Time
	moment Moment
	fix    *fix

	nature, text, deviceID, hexID, doubt string
	persons                              int
}

// fix is a position as one message gave it.
type fix struct {
	Position
	// fine is unset for whole minutes. lost is set when a beacon repeats its last position.
	fine, lost, untimed bool
}

func newReport(m *Message, now time.Time) *report {
	r := &report{
		Signal: m.Signal, subject: m.Subject(), sender: m.Sender, own: true, sound: m.Warnings&ingest.BadChecksum == 0,
		source: source{Input: m.Input, Station: m.Station}, sent: m.Time, moment: Moment{Time: now, Station: cmp.Or(m.Station, m.Input)},
	}
	if r.sent.IsZero() || r.sent.After(now) {
		r.sent = now
	}
	r.source.Lag = now.Sub(r.sent)
	for sentence := range m.Sentences() {
		r.moment.NMEA = append(r.moment.NMEA, string(sentence))
	}
	if m.DSC != nil {
		r.readCall(m.DSC)
	} else {
		r.readAIS(m)
	}
	return r
}

func (r *report) casualty() string {
	if !r.subject.Known {
		return unknownCasualty
	}
	return r.subject.MMSI.String()
}

func (r *report) readAIS(m *Message) {
	r.moment.What = "AIS report"
	if lat, lon, ok := m.AIS.Position(); ok {
		lost := m.AIS.LostFix()
		r.fix = &fix{Position: Position{Point{Lat: lat, Lon: lon}, r.sent, lost, FromCasualty}, fine: true, lost: lost}
	}
	status, _ := m.AIS.Status()
	switch kind := m.AIS.Type(); {
	case r.Kind == KindText:
		r.text, r.doubt = string(m.AIS.AppendSafetyText(nil)), "only an AIS text, from a station that is no beacon"
	case kind == safetyBroadcast:
		said := m.beaconText()
		if r.moment.What, r.hexID = "AIS text", said.hexID; said.hexID != "" {
			r.moment.What = "AIS hex identity"
		}
		if said.mpp != "" {
			r.deviceID = r.subject.MMSI.DeviceID(said.mpp)
		}
		if r.Level == Suspect {
			r.text, r.doubt = string(m.AIS.AppendSafetyText(nil)), "a beacon's number, with a text that no beacon should send"
		}
	case isPositionReport(kind):
		r.doubt = "a beacon's number, with status " + strconv.Itoa(status) + " instead of active or test"
	default:
		r.doubt = "a beacon's number on a class B report"
	}
}

func (r *report) readCall(call *dsc.Call) {
	r.call, r.nature, r.moment.What = call.Kind, call.Nature, "DSC "+string(call.Kind)
	r.persons, _ = call.Persons()
	r.own = call.Kind == dsc.Distress || call.Kind == dsc.Test || call.Sender.Same(call.Casualty)
	from := FromRelay
	switch {
	case !r.sound:
		from, r.doubt = FromBadChecksum, "a DSC distress call with a wrong or missing checksum"
	case call.Kind == dsc.Cancel:
		r.doubt = "a DSC cancellation of an alert that was not heard"
	case call.Kind == dsc.Other:
		r.doubt = "a DSC call of an unknown sort in the distress category"
	}
	if r.own && r.sound {
		from = FromCasualty
	}
	if !call.Position.Known {
		return
	}
	lat, lon := call.Position.Degrees()
	at := fixTime(call.FixMinute, r.sent)
	r.fix = &fix{Position: Position{Point{Lat: lat, Lon: lon}, at, r.sent.Sub(at) > staleFix, from}, fine: call.Position.Refined, untimed: call.FixMinute < 0}
}

// fixTime gives the latest time, up to sent, at that minute of the day.
func fixTime(minute int, sent time.Time) time.Time {
	const day = 24 * time.Hour
	if minute < 0 || sent.IsZero() {
		return sent
	}
	latest := sent.Add(fastClock)
	at := latest.Truncate(day).Add(time.Duration(minute) * time.Minute)
	if at.After(latest) {
		at = at.Add(-day)
	}
	if at.After(sent) {
		return sent
	}
	return at
}
