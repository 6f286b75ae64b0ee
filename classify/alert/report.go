package alert

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"strconv"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert/internal/clocks"
	"github.com/shorewatch/shorewatch/classify/alert/internal/words"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/ingest/dsc"
	"github.com/shorewatch/shorewatch/ingest/mob"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// The natures of distress that have rules of their own.
const (
	unknownNature = "unknown"
	undesignated  = "undesignated"
	manOverboard  = "man_overboard"
	epirbNature   = "epirb"
)

const (
	// A DSC fix this much older than its call is stale.
	staleFix = 30 * time.Minute
	// A fix up to this far ahead of its call comes from a fast clock, or from our own slow one, and not from yesterday.
	fastClock = time.Hour
	// A DSC fix this recent on arrival shows that its call is not from a backlog.
	recentFix   = 10 * time.Minute
	noFixMinute = -1
)

// report is what the tracker takes from one message. The rules read only this, never the message.
type report struct {
	Signal
	clocks.Line
	subject, sender Party
	// own is set when the casualty itself sent it, and sound when its checksum was right.
	own, sound bool
	// call is empty for AIS.
	call   dsc.Kind
	moment Moment

	receiver receiverID
	// digest is the same for each receiver's copy of a signal.
	digest uint32
	// mark is the same at a station and at its hubs, to which the time goes in milliseconds.
	mark Mark

	fix                           *fix
	nature, text, deviceID, hexID string
	persons                       int
	// doubt says why the report is only suspect.
	doubt string
	// asksInWords is set for a text that calls for help, urgency for a DSC urgency call, and testStatus for status 15.
	asksInWords, urgency, testStatus bool
	// overboard is set for a MOB sentence.
	overboard *overboardReport
	// unconfirmedCancel is set for a cancel that is shown, but not acted on.
	unconfirmedCancel bool
}

// fix is a position as one message gave it.
type fix struct {
	Position
	Evidence
	// minute is a DSC fix's minute of the day, or noFixMinute. untimed is set when a DSC call gave none.
	minute  int
	untimed bool
	// fine is unset for whole minutes, and for a longRange (type 27) report.
	fine, longRange bool
	// lost is set when a beacon repeats its last position.
	lost bool
}

func newReport(m *Message, now time.Time) *report {
	r := &report{
		Signal:   m.Signal,
		subject:  m.Subject(),
		sender:   m.Sender,
		own:      true,
		sound:    m.Warnings&ingest.BadChecksum == 0,
		moment:   Moment{Time: now, Station: cmp.Or(m.Station, m.Input)},
		receiver: receiverID{Input: m.Input, Station: m.Station},
		mark:     Mark{Station: m.Station, Stamp: m.Time.UTC().Truncate(time.Millisecond)},
		Line:     clocks.Line{Stamp: m.Time, Arrived: now},
	}
	if r.Stamp.IsZero() || r.Stamp.After(now) {
		r.Stamp = now
	}
	for sentence := range m.Sentences() {
		r.moment.NMEA = append(r.moment.NMEA, string(sentence))
	}
	switch {
	case m.MOB != nil:
		r.readOverboard(m.MOB)
	case m.DSC != nil:
		r.readCall(m)
	default:
		r.readAIS(m)
	}
	r.unconfirmedCancel = r.Level == Info && m.Unconfirmed()
	r.digest = r.computeDigest()
	return r
}

func (r *report) computeDigest() uint32 {
	var place Point
	if r.fix != nil {
		place = r.fix.Point
	}
	device := r.deviceID
	if r.overboard != nil {
		device = r.overboard.device()
	}
	return crc32.ChecksumIEEE(fmt.Appendln(nil, r.Level, r.sender.MMSI, r.call, r.nature, r.text, device, place.Lat, place.Lon))
}

// casualty gives the name under which a party's incidents are kept.
func (p Party) casualty() string {
	if !p.Known {
		return "unknown"
	}
	return p.MMSI.String()
}

// incidentLevel is the least level of an incident that has had this report.
func (r *report) incidentLevel() Level {
	if r.Level == Cancel && r.call == dsc.Cancel {
		return Suspect // the alert was missed, or this radio prints its alerts as cancels
	}
	return r.Level
}

// isOwnCall reports whether the casualty itself plainly calls for help.
func (r *report) isOwnCall() bool {
	return r.own && (r.Level == Distress || r.asksInWords || r.urgency)
}

// isOwnDSCCall is true of a call that a crash must not forget. A late cancel is set against it, and unlike a beacon's it may never be repeated.
func (r *report) isOwnDSCCall() bool { return r.isOwnCall() && r.isRadioCall() }

func (r *report) readAIS(m *Message) {
	r.moment.What = "AIS report"
	messageType := m.AIS.Type()
	if lat, lon, ok := m.AIS.Position(); ok {
		lost := m.AIS.LostFix()
		r.fix = &fix{
			Position:  Position{Point: Point{Lat: lat, Lon: lon}, Time: r.Stamp, Stale: lost, Source: FromCasualty},
			minute:    noFixMinute,
			fine:      messageType != longRangeReport,
			longRange: messageType == longRangeReport,
			lost:      lost,
		}
		if r.fix.longRange {
			r.fix.AccuracyNM = geo.Accuracy(lat, geo.TenthsOfMinutes)
		}
	}
	switch {
	case r.Level == None:
	case r.Kind == KindText:
		r.moment.What = "AIS text"
		r.text, r.asksInWords = string(m.AIS.AppendSafetyText(nil)), true
		r.doubt = "only an AIS text, from a station that is no beacon"
	case isSafetyText(messageType):
		r.readBeaconText(m)
	case isPositionReport(messageType):
		status, _ := m.AIS.Status()
		r.testStatus = status == statusTest
		r.doubt = "a beacon's number, with status " + strconv.Itoa(status) + " instead of active or test"
	default:
		r.doubt = "a beacon's number on a class B report"
	}
}

func (r *report) readBeaconText(m *Message) {
	said := m.beaconText()
	r.moment.What, r.hexID = "AIS text", said.hexID
	if said.hexID != "" {
		r.moment.What = "AIS hex identity"
	}
	if said.mpp != "" {
		r.deviceID = r.subject.MMSI.DeviceID(said.mpp)
	}
	if r.Level == Suspect {
		text := m.AIS.AppendSafetyText(nil)
		r.text, r.asksInWords = string(text), words.CallsForHelp(text, true)
		r.doubt = "a beacon's number, with a text that no beacon should send"
	}
}

func (r *report) readCall(m *Message) {
	call := m.DSC
	r.call = call.Kind
	r.nature = call.Nature
	r.moment.What = "DSC " + string(call.Kind)
	r.persons, _ = call.Persons()
	r.urgency = m.isShipsUrgencyCall()
	r.own = call.Kind == dsc.Distress || call.Kind == dsc.Test || r.urgency || call.Sender.Same(call.Casualty)
	switch {
	case !r.sound:
		r.doubt = "a DSC distress call with a wrong or missing checksum"
	case r.urgency:
		r.moment.What, r.doubt = "DSC urgency call", "an urgency call (PAN PAN) to all ships, not a distress alert"
	case call.Kind == dsc.Cancel:
		r.doubt = "a DSC cancellation of an alert that was not heard"
	case call.Kind == dsc.Other:
		r.doubt = "a DSC call of an unknown sort in the distress category"
	}

	// The casualty's own clock can show that the receiver's is slow.
	fixedByArrival := fixTime(call.FixMinute, r.Arrived)
	r.OutdatesStamp = call.FixMinute != noFixMinute && r.Lag() > clocks.Agreement &&
		fixedByArrival.After(r.Stamp) && r.Arrived.Sub(fixedByArrival) <= recentFix
	if call.Position.Known {
		r.fix = r.callFix(call)
	}
}

func (r *report) callFix(call *dsc.Call) *fix {
	source := FromRelay
	if !r.sound {
		source = FromBadChecksum
	} else if r.own {
		source = FromCasualty
	}
	sent := r.Stamp
	if r.OutdatesStamp {
		sent = r.Arrived
	}
	lat, lon := call.Position.Degrees()
	taken := fixTime(call.FixMinute, sent)
	position := Position{Point: Point{Lat: lat, Lon: lon}, Time: taken, Stale: sent.Sub(taken) > staleFix, Source: source}
	if !call.Position.Refined {
		position.AccuracyNM = geo.Accuracy(lat, geo.WholeMinutes)
	}
	return &fix{
		Position: position,
		minute:   call.FixMinute,
		untimed:  call.FixMinute == noFixMinute,
		fine:     call.Position.Refined,
	}
}

// fixTime gives the latest time, up to sent, at that minute of the day.
func fixTime(minute int, sent time.Time) time.Time {
	const day = 24 * time.Hour
	if minute == noFixMinute || sent.IsZero() {
		return sent
	}
	latest := sent.Add(fastClock)
	taken := latest.Truncate(day).Add(time.Duration(minute) * time.Minute)
	if taken.After(latest) {
		taken = taken.Add(-day)
	}
	if taken.After(sent) {
		return sent
	}
	return taken
}

// A crew-overboard system speaks under its vessel's MMSI, so its reports join that vessel's incident. But it speaks
// for one person at a time: its cancel must end neither another person's emergency, nor a call from the vessel's radio.

// overboardReport is what a MOB sentence adds to a report.
type overboardReport struct {
	overboardCall
	status      mob.Status
	fromEmitter bool
}

func (r *report) readOverboard(said *mob.Report) {
	call := overboardCall{Emitter: said.Emitter}
	call.Activated, call.HasActivated = said.Activated()
	r.overboard = &overboardReport{overboardCall: call, status: said.Status, fromEmitter: said.FromEmitter}
	r.moment.What = "MOB sentence"
	if said.Status != mob.Test && said.Status != mob.Error {
		r.nature = manOverboard
	}
	source := FromCasualty
	r.doubt = "a crew-overboard system reports an error, or a status that is not known"
	if !r.sound {
		source, r.doubt = FromBadChecksum, "a man-overboard sentence with a wrong or missing checksum"
	}
	if !said.HasPosition {
		return
	}
	// A date that is far out comes from a GPS that has lost count of the weeks.
	taken := said.Fixed
	if age := r.Stamp.Sub(taken); age < 0 || age > 24*time.Hour {
		taken = r.Stamp
	}
	r.fix = &fix{
		Position: Position{Point: Point{Lat: said.Lat, Lon: said.Lon}, Time: taken, Stale: r.Stamp.Sub(taken) > staleFix, Source: source},
		minute:   noFixMinute,
		fine:     true,
	}
}
