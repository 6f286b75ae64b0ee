package alert_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

const (
	repeat          = "repeat"
	oldNews         = "old news"
	newEmergency    = "new emergency"
	anotherCasualty = "another casualty"

	fire, sinking, adrift, undesignated, overboard = 0, 5, 6, 7, 10

	otherShip, otherCoast, placeholder, nobody = 244001234, 2279999, 123456789, 0

	sharedNumber = 972000000
)

// A step is a sentence, a sentence through a receiver, a time that passes, or something that the operator does.
type (
	step  any
	story []step
)

// stamped is a sentence whose TAG time is behind by so much.
type stamped struct {
	station string
	behind  time.Duration
	text    string
}

func north(text string) stamped                     { return stamped{station: "north", text: text} }
func south(text string) stamped                     { return stamped{station: "south", text: text} }
func (s stamped) late(behind time.Duration) stamped { s.behind = behind; return s }
func alertOf(nature int, at *alert.Point) string    { return call(ship, nature, at).Alert() }
func relayOf(nature int, at *alert.Point) string    { return call(ship, nature, at).Relay(coast) }
func cancelOf(nature int) string                    { return call(ship, nature, here).Cancel() }
func bareRelay(nature int, by uint32) string        { return call(nobody, nature, nil).Relay(by) }
func beaconSays(text string) string                 { return sim.SafetyText(mob, text) }
func shipSays(text string) string                   { return sim.SafetyText(ship, text) }
func milesNorth(miles float64) *alert.Point         { return new(here.Step(0, miles)) }
func urgencyFrom(mmsi uint32) string {
	return sim.Sentence(fmt.Sprintf("$CDDSC,16,%09d0,10,00,26,900016,,,,S,", mmsi))
}

func call(mmsi uint32, nature int, at *alert.Point) sim.Casualty {
	return sim.Casualty{MMSI: mmsi, Nature: nature, At: at}
}

func fixedAt(c sim.Casualty, at time.Time) sim.Casualty {
	c.Fix = at
	return c
}

func unnamedAt(at *alert.Point) string { return call(nobody, fire, at).Relay(coast) }

func restarted(downFor time.Duration) func(*watch) { return func(w *watch) { w.restart(downFor) } }

func closed(w *watch) { w.close(len(w.order)-1, 0) }
func muted(w *watch)  { w.close(len(w.order)-1, 7*day) }

func acknowledged(w *watch) {
	if err := w.Acknowledge(w.order[len(w.order)-1], alert.Action{Time: w.now}); err != nil {
		w.t.Fatalf("acknowledging: %v", err)
	}
}

// sentence gives a step's text as it would arrive a second from now.
func (w *watch) sentence(s step) string {
	if through, ok := s.(stamped); ok {
		return sim.Tag(through.station, w.now.Add(time.Second-through.behind)) + through.text
	}
	return s.(string)
}

func (w *watch) play(steps ...step) *watch {
	for _, s := range steps {
		switch s := s.(type) {
		case time.Duration:
			w.pass(s)
		case func(*watch):
			s(w)
		default:
			w.hear(w.sentence(s))
		}
	}
	return w
}

func TestIsThisNews(t *testing.T) {
	const minute, hour, second = time.Minute, time.Hour, time.Second
	first, other := beaconSays("MOB ACTIVE A01"), beaconSays("MOB ACTIVE B02")
	twin, unplacedTwin := sim.Beacon(sharedNumber, here), sim.Beacon(sharedNumber, nil)
	testStatus := story{selfTest, 4 * minute, selfTest, 4 * minute, selfTest, 2 * minute}
	rules := []struct {
		rule   string
		before story
		report step
		want   string
	}{
		// A higher level is a new emergency.
		{"a test becomes a distress", story{selfTest}, active, newEmergency},
		{"a text, then a DSC alert", story{shipSays("MAYDAY")}, alertOf(undesignated, here), newEmergency},
		{"a closed test is relayed as a distress", story{selfTest, closed}, call(mob, undesignated, nil).Relay(coast), newEmergency},
		{"a test goes on for ten minutes", testStatus, selfTest, newEmergency},
		{"but not one that says TEST", story{selfTest, 4 * minute, beaconSays("MOB TEST"), 4 * minute, selfTest, 4 * minute}, selfTest, repeat},
		{"nor two muted tests with a pause between", story{selfTest, muted, 20 * minute}, selfTest, repeat},
		{"nor a lower level", story{active}, sim.Report{MMSI: mob, At: here}.String(), repeat},

		// So is another device.
		{"another device", story{first}, other, newEmergency},
		{"another device under a mute", story{first, muted}, other, newEmergency},
		{"another EPIRB", story{sim.Beacon(epirb, here), sim.SafetyText(epirb, hexID)}, sim.SafetyText(epirb, "1D0E4E9142FFBFE"), newEmergency},
		{"one of two devices starts again", story{first, other, beaconSays("MOB OFF A01")}, first, newEmergency},
		{"but not the first device to be named", story{active}, first, repeat},
		{"nor either of two that are known", story{first, other}, first, repeat},
		{"nor the one of two that was never off", story{first, other, beaconSays("MOB OFF A01")}, other, repeat},
		{"nor another device's test", story{first, muted}, beaconSays("MOB TEST B02"), repeat},

		// So is a specific nature that the incident has not had.
		{"adrift, then sinking", story{alertOf(adrift, here)}, alertOf(sinking, here), newEmergency},
		{"undesignated, then fire", story{alertOf(undesignated, here)}, alertOf(fire, here), newEmergency},
		{"from a relay", story{alertOf(adrift, here)}, relayOf(sinking, nil), newEmergency},
		{"from an acknowledgement of an alert that we missed", story{alertOf(adrift, here)}, call(ship, sinking, here).Ack(coast), newEmergency},
		{"after a cancel", story{alertOf(adrift, here), cancelOf(adrift)}, relayOf(sinking, here), newEmergency},
		{"under a mute", story{alertOf(adrift, here), muted}, relayOf(sinking, here), newEmergency},
		{"sent before the closing, but unknown to the operator", story{north(alertOf(adrift, here)), minute, closed}, north(alertOf(sinking, here)).late(30 * second), newEmergency},
		{"from a radio that never sends a checksum", story{spoil(alertOf(adrift, here))}, spoil(alertOf(sinking, here)), newEmergency},
		{"first heard in a garbled copy", story{alertOf(adrift, here), spoil(alertOf(sinking, here))}, alertOf(sinking, here), newEmergency},
		{"but not the garbled copy itself", story{alertOf(adrift, here)}, spoil(alertOf(sinking, far)), repeat},
		{"nor a vaguer nature", story{alertOf(sinking, here)}, alertOf(undesignated, here), repeat},
		{"nor an earlier one", story{alertOf(adrift, here), alertOf(sinking, here)}, relayOf(adrift, here), repeat},
		{"nor man overboard from a man-overboard beacon", story{active}, call(mob, overboard, here).Alert(), repeat},
		{"nor the nature in a cancel", story{alertOf(undesignated, here)}, cancelOf(fire), repeat},

		// So is a call for help in new words.
		{"new words", story{shipSays("SOS")}, shipSays("MAYDAY SINKING 5 POB"), newEmergency},
		{"a new number", story{shipSays("SINKING POB 1")}, shipSays("SINKING POB 12"), newEmergency},
		{"words during a DSC distress", story{alertOf(adrift, here)}, shipSays("FIRE ON BOARD"), newEmergency},
		{"but not the same words", story{shipSays("MAYDAY SINKING")}, shipSays("MAYDAY, MAYDAY: SINKING!"), repeat},
		{"nor earlier words", story{shipSays("SOS"), shipSays("SINKING")}, shipSays("SOS"), repeat},
		{"nor a copy that lost its last letter", story{shipSays("MAYDAY SINKING")}, shipSays("MAYDAY SINKIN"), repeat},
		{"nor a bare MAYDAY after a fuller one", story{shipSays("MAYDAY SINKING")}, shipSays("MAYDAY"), repeat},
		{"nor a beacon's garbled text", story{active}, beaconSays("MOB AC#IVE"), repeat},

		// So is the casualty's own distress after a cancel.
		{"a beacon is switched on again", story{active, off}, active, newEmergency},
		{"a ship alerts again", story{alertOf(sinking, here), cancelOf(sinking)}, alertOf(sinking, here), newEmergency},
		{"a muted beacon is switched on again", story{active, muted, off}, active, newEmergency},
		{"a ship's urgency call after its cancel", story{alertOf(sinking, here), cancelOf(sinking)}, urgencyFrom(ship), newEmergency},
		{"but not a relay of what was cancelled", story{alertOf(sinking, here), cancelOf(sinking)}, relayOf(sinking, here), repeat},

		// So is a place that the casualty cannot have reached: 10 miles, and 40 knots.
		{"12 miles at once", story{alertOf(adrift, here)}, alertOf(adrift, milesNorth(12)), newEmergency},
		{"55 miles in an hour", story{alertOf(adrift, here), hour}, relayOf(adrift, milesNorth(55)), newEmergency},
		{"far away, under a mute", story{alertOf(adrift, here), muted}, alertOf(adrift, far), newEmergency},
		{"but not 9 miles at once", story{alertOf(adrift, here)}, alertOf(adrift, milesNorth(9)), repeat},
		{"nor 45 miles in an hour", story{alertOf(adrift, here), hour}, relayOf(adrift, milesNorth(45)), repeat},
		{"nor 45 miles from a fix an hour old", story{fixedAt(call(ship, adrift, here), noon.Add(-hour)).Alert()}, alertOf(adrift, milesNorth(45)), repeat},
		{"nor a first position", story{alertOf(adrift, nil)}, alertOf(adrift, far), repeat},
		{"nor a place that has had its alarm", story{alertOf(adrift, here), relayOf(adrift, far)}, relayOf(adrift, far), repeat},
		{"nor a relay of the earlier place", story{alertOf(adrift, here), alertOf(adrift, far)}, relayOf(adrift, here), repeat},

		// So is a call after a lull: the casualty's own after an hour, and anybody's after six.
		{"its own alert after an hour", story{alertOf(adrift, here), acknowledged, hour}, alertOf(adrift, here), newEmergency},
		{"a beacon after an hour", story{active, hour}, active, newEmergency},
		{"the same words after a restart of an hour", story{shipSays("SOS"), restarted(hour)}, shipSays("SOS"), newEmergency},
		{"a garbled alert after an hour", story{alertOf(adrift, here), hour}, spoil(alertOf(adrift, here)), newEmergency},
		{"a gap within a backlog", story{north(active).late(20 * hour)}, north(active), newEmergency},
		{"a gap between two stations' backlogs", story{north(active).late(20 * hour)}, south(sim.Beacon(mob, near)).late(hour), newEmergency},
		{"a relay after six hours", story{alertOf(adrift, here), 6 * hour}, relayOf(adrift, here), newEmergency},
		{"behind a relay that ended the lull", story{alertOf(adrift, here), 2 * hour, relayOf(adrift, here), restarted(0)}, alertOf(adrift, here), newEmergency},
		{"behind a hex identity", story{sim.Beacon(epirb, here), 2 * hour, sim.SafetyText(epirb, hexID)}, sim.Beacon(epirb, here), newEmergency},
		{"a nature from before the lull", story{alertOf(sinking, here), 9 * hour, alertOf(adrift, here)}, alertOf(sinking, here), newEmergency},
		{"muted, and two miles on", story{active, muted, hour}, sim.Beacon(mob, milesNorth(2)), newEmergency},
		{"muted, and with no fix at first", story{active, muted, hour, sim.Beacon(mob, nil)}, sim.Beacon(mob, milesNorth(2)), newEmergency},
		{"muted, and relayed at its new place first", story{alertOf(adrift, here), muted, 2 * hour, fixedAt(call(ship, adrift, near), noon.Add(2*hour)).Relay(coast)}, alertOf(adrift, near), newEmergency},
		{"but not after 59 minutes", story{active, 59 * minute}, active, repeat},
		{"nor a relay after five hours", story{alertOf(adrift, here), 5 * hour}, relayOf(adrift, here), repeat},
		{"nor while relays go on", story{alertOf(adrift, here), 50 * minute, relayOf(adrift, here), 50 * minute}, alertOf(adrift, here), repeat},
		{"nor the second call after a lull", story{active, 2 * hour, active}, active, repeat},
		{"nor a backlog with no gap", story{north(active), 3 * hour}, north(active).late(3*hour - minute), repeat},
		{"nor a copy of what a slow receiver gave", story{south(active).late(2 * hour)}, north(active), repeat},
		{"nor a muted beacon that is carried about", story{active, muted, 50 * minute, active, 50 * minute}, sim.Beacon(mob, near), repeat},
		{"nor one that woke where it was", story{active, muted, 2 * hour, active, minute}, sim.Beacon(mob, milesNorth(2)), repeat},

		// So is a position that whoever closed the incident did not have.
		{"after a mute", story{sim.Beacon(mob, nil), muted}, active, newEmergency},
		{"after a mute and a test", story{sim.Beacon(mob, nil), muted, selfTest}, active, newEmergency},
		{"relayed after a closing", story{alertOf(adrift, nil), closed}, relayOf(adrift, here), newEmergency},
		{"in place of a garbled one", story{alertOf(adrift, nil), spoil(alertOf(adrift, far)), muted}, alertOf(adrift, here), newEmergency},
		{"but not in a cancel", story{alertOf(adrift, nil), closed}, cancelOf(adrift), repeat},

		// A call that names nobody joins within 10 miles for an hour, and then within one.
		{"9 miles after 59 minutes", story{unnamedAt(here), 59 * minute}, unnamedAt(milesNorth(9)), repeat},
		{"12 miles after 30 minutes", story{unnamedAt(here), 30 * minute}, unnamedAt(milesNorth(12)), anotherCasualty},
		{"3 miles after two hours", story{unnamedAt(here), 2 * hour}, unnamedAt(milesNorth(3)), anotherCasualty},
		{"3 miles after two hours down", story{unnamedAt(here), restarted(2 * hour)}, unnamedAt(milesNorth(3)), anotherCasualty},
		{"a mile after two hours", story{unnamedAt(here), 2 * hour}, unnamedAt(milesNorth(1)), repeat},
		{"the same place after six", story{unnamedAt(here), 6 * hour}, unnamedAt(here), newEmergency},

		// More of the same is a repeat.
		{"the same alert", story{alertOf(sinking, here), acknowledged}, alertOf(sinking, here), repeat},
		{"drift", story{active, 10 * minute}, sim.Beacon(mob, near), repeat},
		{"another receiver", story{north(active)}, south(active), repeat},
		{"a relay", story{alertOf(sinking, here)}, relayOf(sinking, here), repeat},
		{"an acknowledgement", story{alertOf(sinking, here)}, call(ship, sinking, here).Ack(coast), repeat},
		{"an urgency call during a distress", story{alertOf(sinking, here)}, urgencyFrom(ship), repeat},
		{"a muted beacon", story{active, muted, hour}, active, repeat},

		// A closing covers relays of what was closed, and no more.
		{"a relay after a closing", story{alertOf(sinking, here), closed}, relayOf(sinking, here), repeat},
		{"the casualty's own call after a closing", story{alertOf(sinking, here), closed}, alertOf(sinking, here), newEmergency},
		{"a relay of a distress that only expired", story{alertOf(sinking, here), day + minute}, relayOf(sinking, here), newEmergency},
		{"an urgency call from a muted ship", story{alertOf(sinking, here), muted}, urgencyFrom(ship), newEmergency},

		// Under an identity that can be shared, a place out of reach is another casualty.
		{"a twin beacon", story{active}, sim.Beacon(mob, milesNorth(12)), anotherCasualty},
		{"a twin beacon two hours on", story{active, 2 * hour}, sim.Beacon(mob, far), anotherCasualty},
		{"a placeholder", story{call(placeholder, fire, here).Alert()}, call(placeholder, fire, far).Alert(), anotherCasualty},
		{"however old the last fix is", story{fixedAt(call(nobody, fire, here), noon.Add(-9*hour)).Relay(coast)}, call(nobody, fire, far).Relay(coast), anotherCasualty},
		{"but not a beacon that was carried", story{active, 59 * minute}, sim.Beacon(mob, milesNorth(45)), repeat},
		{"nor a vaguer relay at the same place", story{call(nobody, fire, here).Relay(coast)}, call(nobody, undesignated, here).Relay(otherCoast), repeat},

		// Under a number that is nobody's own, and with no places to compare, only the station or a copy ties a call to an incident.
		{"a first fix from another station", story{north(unplacedTwin), acknowledged, minute}, south(twin), anotherCasualty},
		{"no fix from another station", story{north(twin), acknowledged, minute}, south(unplacedTwin), anotherCasualty},
		{"no fix at either station", story{north(unplacedTwin), muted, minute}, south(unplacedTwin), anotherCasualty},
		{"even in the same second", story{north(unplacedTwin), muted, north(unplacedTwin)}, south(unplacedTwin), anotherCasualty},
		{"but not while it is unanswered", story{north(unplacedTwin), minute}, south(unplacedTwin), repeat},
		{"another station hears a text first", story{north(unplacedTwin), acknowledged, minute}, south(sim.SafetyText(sharedNumber, "MOB ACTIVE")), anotherCasualty},
		{"a placeholder with no fix", story{north(call(placeholder, fire, nil).Alert()), minute}, south(call(placeholder, fire, here).Alert()), anotherCasualty},
		{"but not a first fix from the same station", story{north(unplacedTwin), acknowledged, minute}, north(twin), repeat},
		{"nor from one that gave a copy", story{north(unplacedTwin), south(unplacedTwin), acknowledged, minute}, south(twin), repeat},
		{"nor another station at the same place", story{north(twin), minute}, south(twin), repeat},
		{"nor a beacon with a number of its own", story{north(sim.Beacon(mob, nil)), acknowledged, minute}, south(active), repeat},

		// A call with neither casualty nor position joins only its own centre's incident, within the hour.
		{"a centre repeats its relay", story{bareRelay(overboard, coast), 59 * minute}, bareRelay(overboard, coast), repeat},
		{"a ship answers it", story{bareRelay(overboard, coast)}, call(nobody, overboard, nil).Ack(otherShip), repeat},
		{"the centre adds a position", story{bareRelay(overboard, coast)}, call(nobody, overboard, here).Relay(coast), repeat},
		{"over an hour later", story{bareRelay(overboard, coast), 61 * minute}, bareRelay(overboard, coast), anotherCasualty},
		{"over an hour later, most of it with the daemon down", story{bareRelay(overboard, coast), func(w *watch) { w.restart(hour) }}, bareRelay(overboard, coast), anotherCasualty},
		{"another centre", story{bareRelay(overboard, coast)}, bareRelay(overboard, otherCoast), anotherCasualty},
		{"another centre, with a position", story{bareRelay(overboard, coast)}, call(nobody, overboard, here).Relay(otherCoast), anotherCasualty},
		{"another centre, both at 0N 0E", story{call(nobody, fire, &alert.Point{}).Relay(coast)}, call(nobody, fire, &alert.Point{}).Relay(otherCoast), anotherCasualty},
		{"another nature", story{bareRelay(overboard, coast)}, bareRelay(fire, coast), anotherCasualty},

		// Only a proven clock can make a distress old news.
		{"a punctual receiver's backlog, after a closing", story{north(active), hour, closed}, north(active).late(30 * minute), oldNews},
		{"another receiver's copy, after a cancel", story{north(active), 5 * minute, off}, south(active).late(5*minute + 2*second), oldNews},
		{"and the rest of its backlog", story{north(active), 5 * minute, off, south(active).late(5*minute + 2*second)}, south(first).late(4 * minute), oldNews},
		{"but not a new receiver that is a minute behind", story{north(active), closed}, south(active).late(minute), newEmergency},
		{"nor one that is behind by less than the incident's age", story{north(active), hour, off}, south(active).late(5 * minute), newEmergency},
		{"nor a receiver that was always behind", story{north(active).late(hour), closed}, north(active).late(hour), newEmergency},
		{"nor one whose clock went back", story{north(active), north(off)}, north(active).late(30 * day), newEmergency},
		{"nor one that stays behind", story{north(active), hour, closed, north(active).late(5 * minute), second}, north(active).late(5 * minute), newEmergency},
		{"nor a call whose fix is newer than its stamp", story{north(yacht.Alert()), hour, closed}, north(fixedAt(yacht, noon.Add(hour)).Alert()).late(5 * minute), newEmergency},

		// A late cancel never cancels a newer call.
		{"this morning's cancel", story{north(yacht.Alert())}, south(yacht.Cancel()).late(3 * hour), oldNews},
		{"after this morning's alert", story{north(yacht.Alert()), south(yacht.Alert()).late(3 * hour)}, south(yacht.Cancel()).late(3*hour - minute), oldNews},
		{"when the newer call came through a slow clock", story{north(active), hour, south(active).late(2 * hour)}, north(off).late(30 * minute), oldNews},
		{"when the newer call is a relay", story{relayOf(sinking, here)}, south(cancelOf(adrift)).late(3 * hour), oldNews},
		{"when a relay has since told of worse", story{north(alertOf(adrift, here)), hour, relayOf(sinking, here)}, north(cancelOf(adrift)).late(50 * minute), oldNews},
		{"but a mere relay does not outdate a cancel", story{north(yacht.Alert()), hour, yacht.Relay(coast)}, north(yacht.Cancel()).late(50 * minute), repeat},
		{"and a slow receiver can cancel its own", story{south(active).late(hour)}, south(off).late(hour), repeat},
	}
	for _, c := range rules {
		t.Run(c.rule, func(t *testing.T) {
			w := newWatch(t).play(c.before...)
			text := w.sentence(c.report)
			w.pass(time.Second)
			message := testkit.Messages(text, w.now)[0]
			before, _ := w.Get(w.order[0])
			snapshot := testkit.Must(json.Marshal(before))

			got, reason := w.Judge(w.order[0], message)
			if got != c.want || (reason != "") != (got == newEmergency) {
				t.Fatalf("got %s (%s), want %s", got, reason, c.want)
			}
			if after, _ := w.Get(w.order[0]); !bytes.Equal(snapshot, testkit.Must(json.Marshal(after))) {
				t.Error("judging changed the incident")
			}
			checkVerdictIsActedOn(t, w, message, got)
		})
	}
}

// checkVerdictIsActedOn lets the tracker hear the message, and counts the alarms that go out.
func checkVerdictIsActedOn(t *testing.T, w *watch, message *alert.Message, verdict string) {
	w.events = nil
	w.Hear(message)
	alarms := 0
	for _, event := range w.events {
		in := event.Data
		if in.Alarm > event.Previous.Alarm && in.State == alert.Active && in.Acknowledged == nil {
			alarms++
		}
	}
	want := 0
	if verdict == newEmergency || verdict == anotherCasualty {
		want = 1
	}
	if alarms != want {
		t.Errorf("%d alarms went out, not %d", alarms, want)
	}
	if verdict == newEmergency && !w.incident(0).MutedUntil.IsZero() {
		t.Error("the mute stands")
	}
}
