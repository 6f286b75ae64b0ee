package export

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

const unknown = "UNKNOWN"

// Item is one labelled fact.
type Item struct{ Label, Text string }

// items is one part of a SITREP or a report.
type items []Item

// add leaves out an item that has no text.
func (list *items) add(label, text string) {
	if text != "" {
		*list = append(*list, Item{Label: label, Text: plaintext.OneLine(text)})
	}
}

func (list *items) addOrUnknown(label, text string) { list.add(label, cmp.Or(text, unknown)) }

// wording words a case's facts, with times and places in the notation of one form.
type wording struct {
	*Case
	timeLayout string
	place      func(alert.Point) string
}

func (w wording) when(at time.Time) string {
	if at.IsZero() {
		return unknown
	}
	return strings.ToUpper(at.UTC().Format(w.timeLayout))
}

// identity gives only what the casualty itself or the register says. A hint never fills in a name.
func (w wording) identity() (list items) {
	name, callsign, flag := w.Vessel.Name, w.Vessel.Callsign, ""
	if w.MMSI != nil && w.Identity != nil {
		flag = flagOf(*w.Identity)
		for _, ship := range w.Ships {
			if ship.MMSI == w.MMSI.String() {
				name, callsign = cmp.Or(name, ship.Name), cmp.Or(callsign, ship.Callsign)
			}
		}
	}
	list.addOrUnknown("Name", name)
	list.addOrUnknown("Call sign", callsign)
	list.addOrUnknown("Flag", flag)
	list.addOrUnknown("MMSI", mmsiText(w.MMSI))
	label := "In the register"
	if len(w.Ships) > 1 {
		label = "In the register, one of several"
	}
	for _, ship := range w.Ships {
		list.add(label, plaintext.Join(", ", ship.Name, labelled("call sign", ship.Callsign), labelled("MMSI", ship.MMSI)))
	}
	list.add("Hex identity", w.HexID)
	if ship := w.CodedShip; ship != nil {
		list.add("Beacon is coded for", plaintext.Join(", ", labelled("MMSI", mmsiText(ship.MMSI)), labelled("call sign", ship.Callsign), ship.Flag))
	}
	return list
}

func flagOf(identity classify.Identity) string {
	mid, hasMID := identity.MID()
	if !hasMID || identity.Class == classify.Unknown {
		return ""
	}
	return cmp.Or(classify.Builtin().Holder(mid), identity.Country())
}

func mmsiText(mmsi *classify.MMSI) string {
	if mmsi == nil {
		return ""
	}
	return mmsi.String()
}

func labelled(label, text string) string {
	if text == "" {
		return ""
	}
	return label + " " + text
}

func (w wording) position() (list items) {
	if w.Position == nil {
		return nil
	}
	list.add("", plaintext.Join(", ", w.fix(w.Position), positionCaveat(w.Position)))
	list.add("Position in doubt", w.PositionDoubt)
	if w.OtherPosition != nil {
		list.add("Other position", plaintext.Join(", ", w.fix(w.OtherPosition), positionCaveat(w.OtherPosition)))
	}
	if w.ShipPosition != nil {
		list.add("", "That is where the person went in. The ship was at "+w.fix(w.ShipPosition))
	}
	if from := w.FromStation; from != nil {
		list.add("From the station", fmt.Sprintf("%.1f nm, bearing %03d", from.RangeNM, from.Bearing))
	}
	return list
}

func (w wording) fix(p *alert.Position) string {
	place := w.place(p.Point)
	if geo.IsInWholeMinutes(p.AccuracyNM) {
		place = strings.ReplaceAll(place, ".00", "")
	}
	place = plaintext.Join(" ", place, p.AccuracyWords())
	if p.Time.IsZero() {
		return place + ", time of fix " + unknown
	}
	return place + " at " + w.when(p.Time)
}

// positionCaveat says why a position may be wrong, or nothing.
func positionCaveat(p *alert.Position) string {
	var stale, source string
	if p.Stale {
		stale = "STALE: the last known position"
	}
	switch p.Source {
	case alert.FromRelay:
		source = "as relayed by another station"
	case alert.FromBadChecksum:
		source = "DOUBTFUL: from a damaged sentence"
	default:
	}
	return plaintext.Join(", ", stale, source)
}

var alertKinds = map[alert.Kind]string{
	alert.KindText:  "AIS safety text",
	alert.KindDSC:   "DSC call",
	alert.KindSART:  "AIS-SART",
	alert.KindMOB:   "Man overboard (MOB) device",
	alert.KindEPIRB: "EPIRB-AIS",
}

func (w wording) situation() (list items) {
	list.add("Alert", alertKinds[w.Kind]+", "+cmp.Or(w.Caveat(), "DISTRESS"))
	list.add("Unconfirmed because", w.Doubt)
	nature := strings.ReplaceAll(w.Nature, "_", " ")
	if nature == "" && w.Kind == alert.KindMOB {
		nature = "man overboard"
	}
	list.addOrUnknown("Nature of distress", nature)
	list.add("Text", w.Text)
	list.add("First heard", w.when(w.Opened))
	list.add("Last heard", w.when(w.LastHeard))
	if w.Late {
		list.add("Received late, and last sent", w.when(w.LastSent))
	}
	if w.Alarm > 1 {
		list.add("Alarm "+strconv.Itoa(w.Alarm), w.AlarmReason)
	}
	list.add("State", w.state())
	return list
}

func (w wording) state() string {
	switch {
	case w.Closed != nil && w.Closed.SameAs != "":
		return "NOT over: it is " + w.Closed.Reason
	case w.Closed != nil && w.Closed.Expired:
		return "expired at " + w.when(w.Closed.Time) + ", which does NOT mean rescued"
	case w.Closed != nil:
		return plaintext.Join(": ", "closed "+w.byAndWhen(w.Closed.Action), w.Closed.Reason)
	case w.State == alert.Silent:
		return "silent, and still open"
	case w.State == alert.Cancelled:
		return "a cancel was heard, and it is still open"
	}
	return "open"
}

func (w wording) byAndWhen(action alert.Action) string {
	return plaintext.Join(" ", labelled("by", action.By), "at", w.when(action.Time))
}

// persons never takes a ship's capacity, or the crew that a person fell from, for the number at risk.
func (w wording) persons() (list items) {
	isOverboard := w.Kind == alert.KindMOB || w.Nature == "man_overboard"
	switch {
	case w.Persons == 0:
		list.add("", unknown)
	case isOverboard:
		list.add("", fmt.Sprintf("%s (the call gives %d on board)", unknown, w.Persons))
	default:
		list.add("", fmt.Sprintf("%d, as given in the call", w.Persons))
	}
	return list
}

func (w wording) description() (list items) {
	list.add("Identity", w.Meaning)
	list.add("Device", strings.Join(w.DeviceIDs, ", "))
	for _, ship := range w.Ships {
		list.add("In the register", shipDescription(&ship))
	}
	return list
}

func shipDescription(ship *register.Ship) string {
	var tonnage, capacity string
	if ship.GrossTonnage > 0 {
		tonnage = fmt.Sprintf("%d GT", ship.GrossTonnage)
	}
	if ship.PersonsOnBoard > 0 {
		capacity = fmt.Sprintf("carries up to %d", ship.PersonsOnBoard)
	}
	facts := plaintext.Join(", ", tonnage, capacity, labelled("device worn by", ship.Wearer), labelled("owner", ship.Owner), labelled("emergency contact", ship.EmergencyContact),
		labelled("phone", ship.EmergencyPhone), labelled("24-hour phone", ship.Phone24h), ship.EmergencyFaxOrEmail)
	if facts == "" {
		return ""
	}
	return plaintext.Join(": ", cmp.Or(ship.Name, ship.MMSI), facts)
}

func (w wording) answers() (list items) {
	if w.Acknowledged != nil {
		list.add("Alarm acknowledged", w.byAndWhen(*w.Acknowledged))
	}
	list.add("DSC acknowledgement from", w.CallerWords(w.AckedBy...))
	list.add("Relayed by", w.CallerWords(w.RelayedBy...))
	list.add("Reported by", w.CallerWords(w.ReportedBy...))
	return list
}

// hints gives what was worked out and not heard. Each says so.
func (w wording) hints() (list items) {
	if drift := w.Drift; drift != nil {
		list.add("Estimated drift", fmt.Sprintf("%.1f kn towards %03d, from the casualty's own fixes", drift.Speed, drift.Course))
	}
	if e := w.Estimate; e != nil {
		list.add("Estimate, not a fix", fmt.Sprintf("within %.1f nm of %s at %s", e.RadiusNM, w.place(e.Point), w.when(e.Time)))
	}
	for _, origin := range w.CameFrom {
		list.add("Hint only", "may have come from "+origin.String())
	}
	if w.MovingWith != nil {
		list.add("Hint only", "moving with "+w.MovingWith.String())
	}
	return list
}

func (w wording) nearby() (list items) {
	label := "Vessel nearby"
	if w.State == alert.Closed {
		label = "Vessel nearby before the closing"
	}
	for _, vessel := range w.SoonestFirst() {
		list.add(label, nearbyWords(&vessel))
	}
	if len(list) > 0 || w.ListenedSeconds == nil {
		return list
	}
	// Vessels are remembered for an hour, and none is known from before the station began to listen.
	minutes := min(*w.ListenedSeconds/60, 60)
	if minutes == 0 {
		list.add("Vessels nearby", unknown)
	} else {
		list.add("Vessels nearby", fmt.Sprintf("none heard on AIS in the last %d min", minutes))
	}
	return list
}

func nearbyWords(vessel *alert.Nearby) string {
	parts := []string{
		nameAndNumber(vessel.Name, vessel.MMSI),
		labelled("call sign", vessel.Callsign),
		vessel.Description(),
		fmt.Sprintf("%.1f nm bearing %03d from the casualty", vessel.RangeNM, vessel.Bearing),
	}
	parts = append(parts, vessel.Caveats()...)
	if vessel.CourseToSteer != nil && !vessel.IsStopped() {
		parts = append(parts, fmt.Sprintf("course to steer %03d", *vessel.CourseToSteer))
	}
	if vessel.MinutesAway != nil {
		parts = append(parts, fmt.Sprintf("about %d min away", *vessel.MinutesAway))
	}
	if vessel.AgeSeconds >= 60 {
		parts = append(parts, fmt.Sprintf("position %d min old", vessel.AgeSeconds/60))
	}
	return plaintext.Join(", ", parts...)
}

func (w wording) source() (list items) {
	list.add("Heard by", strings.Join(w.HeardBy, ", "))
	list.add("Signals", strconv.Itoa(w.Signals))
	list.add("Incident", w.ID)
	return list
}
