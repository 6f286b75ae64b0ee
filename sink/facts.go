package sink

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// Fact is one detail of an incident, for formats that have only names and text.
type Fact struct{ Name, Text string }

// Facts lists what an incident says besides its summary.
func Facts(in *alert.Incident) (facts []Fact) {
	add := func(name, text string) {
		if text != "" {
			facts = append(facts, Fact{Name: name, Text: text})
		}
	}
	add("incident", in.ID)
	add("level", in.Level.String())
	add("state", string(in.State))
	if in.Alarm > 1 {
		add("new_alarm", fmt.Sprintf("%d: %s", in.Alarm, in.AlarmReason))
	}
	add("kind", in.Kind.String())
	if in.MMSI != nil {
		add("mmsi", in.MMSI.String())
	}
	add("doubt", in.Doubt)
	add("nature", in.Nature)
	if in.Persons > 0 {
		add("persons", strconv.Itoa(in.Persons))
	}
	add("text", in.Text)
	if p := in.Position; p != nil {
		place := p.String()
		if in.WhyPositionIsDoubted() != "" {
			place = strings.TrimPrefix(in.Where(), "at ") // with its caveat
		}
		add("position", place)
		add("position_source", string(p.Source))
		add("lat", strconv.FormatFloat(p.Lat, 'f', 6, 64))
		add("lon", strconv.FormatFloat(p.Lon, 'f', 6, 64))
		add("position_time", p.Time.Format(time.RFC3339))
		if p.AccuracyNM > 0 {
			add("position_accuracy_nm", strconv.FormatFloat(p.AccuracyNM, 'f', 1, 64))
		}
	}
	add("position_doubt", in.PositionDoubt)
	if in.OtherPosition != nil {
		add("other_position", in.OtherPosition.String())
	}
	if in.ShipPosition != nil {
		add("ship_position", in.ShipPosition.String())
	}
	if in.Drift != nil {
		add("drift", in.Drift.String())
	}
	if in.Estimate != nil {
		add("estimate", in.Estimate.String())
	}
	add("last_heard", in.LastHeard.Format(time.RFC3339))
	add("heard_by", strings.Join(in.HeardBy, ", "))
	add("areas", strings.Join(in.Areas, ", "))
	add("device_ids", strings.Join(in.DeviceIDs, ", "))
	add("hex_id", in.HexID)
	if ship := in.CodedShip; ship != nil {
		add("flag", ship.Flag)
		if ship.MMSI != nil {
			add("ship_mmsi", ship.MMSI.String())
		}
	}
	add("vessel", words(in.Vessel.Name, in.Vessel.Callsign))
	add("ships", listed(in.Ships, func(s register.Ship) string { return words(s.Name, s.Callsign, s.MMSI) }))
	add("wearer", listed(in.Ships, func(s register.Ship) string { return s.Wearer }))
	add("contacts", listed(in.Ships, register.Ship.WhomToRing))
	add("relayed_by", in.CallerWords(in.RelayedBy...))
	add("came_from", listed(in.CameFrom, func(origin alert.Origin) string { return "possibly " + origin.String() }))
	if in.MovingWith != nil {
		add("moving_with", in.MovingWith.String())
	}
	add("nearby", listed(in.SoonestFirst(), nearbyWords))
	if in.Acknowledged != nil {
		add("acknowledged", words(in.Acknowledged.Time.Format(time.RFC3339), in.Acknowledged.By))
	}
	if in.Closed != nil {
		add("closed", words(in.Closed.Reason, in.Closed.By))
	}
	return facts
}

func nearbyWords(n alert.Nearby) string {
	parts := []string{n.Name, n.MMSI.String(), fmt.Sprintf("%.1f nm %03d°", n.RangeNM, n.Bearing), n.Description()}
	parts = append(parts, n.Caveats()...)
	if n.CourseToSteer != nil && !n.IsStopped() {
		parts = append(parts, fmt.Sprintf("steer %03d°", *n.CourseToSteer))
	}
	if n.MinutesAway != nil {
		parts = append(parts, fmt.Sprintf("%d min away", *n.MinutesAway))
	}
	return words(parts...)
}

func words(parts ...string) string { return plaintext.Join(", ", parts...) }

func listed[T any](items []T, text func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = text(item)
	}
	return plaintext.Join("; ", parts...)
}
