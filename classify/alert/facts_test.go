package alert_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// sails gives the tracker a ship's ordinary message.
func sails(text string) func(*watch) {
	return func(w *watch) {
		w.pass(time.Second)
		w.Follow(testkit.Messages(text, w.now)[0])
	}
}

func shipAt(at *alert.Point) func(*watch) { return sails(sim.Report{MMSI: ship, At: at}.String()) }

func TestANewAlarmSaysWhatChanged(t *testing.T) {
	w := newWatch(t).play(alertOf(adrift, here), acknowledged, relayOf(sinking, nil))
	w.expectEvents("opened acknowledged updated")
	if in := w.incident(0); in.Alarm != 2 || in.AlarmReason != "another station reports sinking" || in.Nature != "sinking" {
		t.Errorf("%+v", in)
	}
	w.play(alertOf(adrift, here), shipSays("FIRE ON BOARD"), shipSays("MAYDAY"), shipSays("FIRE ON BOARD"))
	if in := w.incident(0); in.Alarm != 4 || in.Nature != "sinking" || in.Text != "MAYDAY" {
		t.Errorf("%+v", in)
	}
}

func TestALateSignalAlarmsButReplacesNoNature(t *testing.T) {
	for _, behind := range []time.Duration{time.Minute, 3 * time.Hour, 30 * time.Hour} {
		earlier := fixedAt(call(ship, adrift, near), noon.Add(-behind))
		w := newWatch(t).play(north(fixedAt(yacht, noon).Alert()), acknowledged,
			south(earlier.Alert()).late(behind), south(earlier.Cancel()).late(behind-10*time.Second))
		w.expect("distress active")
		w.expectAt(&alert.Point{Lat: 50.5, Lon: -1.25})
		if in := w.incident(0); in.Nature != "sinking" || in.Alarm != 2 {
			t.Errorf("%v behind: %+v", behind, in)
		}
	}
}

func TestACallWithAFreshFixIsNotLateWhateverItsStamp(t *testing.T) {
	w := newWatch(t).play(north(fixedAt(call(ship, adrift, here), noon).Alert()), 5*time.Minute)
	w.play(south(fixedAt(call(ship, sinking, near), w.now).Alert()).late(time.Hour))
	w.expectAt(near)
	if in := w.incident(0); in.Nature != "sinking" || in.Position.Stale {
		t.Errorf("%+v", in)
	}
}

func TestASlowClockFreezesNoPosition(t *testing.T) {
	for _, station := range []string{"north", "south"} {
		for _, behind := range []time.Duration{30 * time.Second, 5 * time.Minute, time.Hour, 30 * day} {
			w := newWatch(t).play(north(active), 10*time.Minute, north(active))
			for _, miles := range []float64{0.1, 0.2, 0.3} {
				w.play(stamped{station: station, behind: behind, text: sim.Beacon(mob, milesNorth(miles))})
			}
			w.expectAt(milesNorth(0.3))
		}
	}
}

func TestOlderPositionsDoNotReplaceANewerOne(t *testing.T) {
	backlog := newWatch(t).play(north(active), 20*time.Minute)
	for minutes := range 5 {
		backlog.play(south(sim.Beacon(mob, near)).late(time.Duration(60-minutes) * time.Minute))
	}
	backlog.expectAt(here)

	slowLink := newWatch(t).play(north(active), south(active).late(5*time.Minute))
	for range 5 {
		slowLink.play(north(active), south(sim.Beacon(mob, near)).late(5*time.Minute), time.Minute)
		slowLink.expectAt(here)
	}
}

func TestAGarbledPositionSaysSoAndIsReplacedAtOnce(t *testing.T) {
	for _, who := range []uint32{ship, mob} {
		w := newWatch(t).play(call(who, sinking, nil).Alert(), spoil(call(who, sinking, far).Alert()))
		if in := w.incident(0); in.Position.Source != alert.FromBadChecksum || !strings.Contains(in.Summary, "doubtful") {
			t.Errorf("%+v", in)
		}
		w.play(call(who, sinking, near).Relay(coast), call(who, sinking, near).Relay(coast))
		w.expectAt(near)
		w.expectEvents("opened updated updated")
		if record := w.load(w.order[0]); len(record.Track) != 1 || strings.Contains(record.Incident.Summary, "doubtful") {
			t.Errorf("%+v", record)
		}
	}
}

func TestAnAlarmAfterALullDoesNotPassOffTheOldPosition(t *testing.T) {
	w := newWatch(t).play(fixedAt(yacht, noon).Alert(), acknowledged, 20*time.Hour, alertOf(sinking, nil))
	if in := w.incident(0); !in.Position.Stale || in.Acknowledged != nil || in.AlarmReason != "a new call after 20h with no signal" {
		t.Errorf("%+v", in)
	}
	w.play(relayOf(sinking, near))
	w.expectAt(near)
	w.expectEvents("opened acknowledged silent updated updated")
}

func TestACancelIsForOneDevice(t *testing.T) {
	w := newWatch(t).play(beaconSays("MOB ACTIVE A01"), beaconSays("MOB ACTIVE B02"), off, beaconSays("MOB OFF C03"), beaconSays("MOB OFF A01"), off)
	w.restart(0)
	w.expect("distress active")
	w.play(beaconSays("MOB OFF B02"))
	w.expect("distress cancelled")

	w = newWatch(t).play(beaconSays("MOB TEST A01"), beaconSays("MOB ACTIVE B02"), beaconSays("MOB OFF B02"))
	w.expect("distress cancelled")
}

func TestAMutedBeaconAndItsTwinStayApart(t *testing.T) {
	w := newWatch(t).play(active, beaconSays("MOB ACTIVE A01"), muted, sim.Beacon(mob, far), beaconSays("MOB ACTIVE B02"), acknowledged)
	w.play(9*time.Hour, active, beaconSays("MOB ACTIVE A01"))
	if twin := w.incident(1); twin.Alarm != 1 || twin.Position.Point != *far || w.incident(0).MutedSignals != 2 {
		t.Errorf("%+v", twin)
	}
}

func TestThePersonOverboardDoesNotSailOnWithTheShip(t *testing.T) {
	wentIn := call(ship, overboard, here)
	w := newWatch(t).play(alertOf(adrift, near), shipAt(near), fixedAt(wentIn, noon).Alert()+wentIn.Expansion(), time.Minute, shipAt(milesNorth(1)))
	w.expectAt(here)
	if in := w.incident(0); in.ShipPosition.Range(*milesNorth(1)) > 0.001 || !strings.Contains(in.Summary, "the ship now at 50°31.45'N") {
		t.Errorf("%+v", in)
	}
	w.play(4 * time.Minute)
	w.play(fixedAt(call(ship, overboard, milesNorth(3)), w.now).Alert(), relayOf(overboard, milesNorth(2)))
	w.expectAt(here)
	if in := w.incident(0); in.ShipPosition.Range(*milesNorth(3)) > 1 || in.Alarm != 2 {
		t.Errorf("%+v", in)
	}

	w.play(alertOf(sinking, near))
	w.expectAt(near)
	told := func(m alert.Moment) bool { return strings.Contains(m.What, "the person went in at 50°30.45'N") }
	if record := w.load(w.order[0]); record.Incident.ShipPosition != nil || !slices.ContainsFunc(record.Timeline, told) {
		t.Errorf("%+v", record)
	}

	// A beacon is on the person.
	newWatch(t).play(call(mob, overboard, here).Alert(), sim.Beacon(mob, near)).expectAt(near)
}

func TestALongRangeReportReplacesOnlyAnOldExactFix(t *testing.T) {
	longRange := sails(sim.Header(27, ship).Add(6, 0).Add(18, -750).Add(17, 30306).Add(17, 0).String())
	w := newWatch(t).play(yacht.Alert(), shipAt(here), longRange)
	w.expectAt(here)
	w.play(10*time.Minute, longRange)
	w.expectAt(&alert.Point{Lat: 50.51, Lon: -1.25})
}

func TestATestThatNeverEndsStaysSuspect(t *testing.T) {
	w := newWatch(t)
	for range 10 {
		w.play(selfTest, 59*time.Second)
	}
	w.expect("test active")
	for range 90 {
		w.play(selfTest, 59*time.Second)
	}
	w.expect("suspect active")
	if in := w.incident(0); in.Alarm != 2 || !strings.Contains(in.Doubt, "no TEST text") {
		t.Errorf("%+v", in)
	}
	w.play(muted, selfTest, time.Hour, selfTest)
	w.expect("suspect closed")
}

func TestAnUrgencyCallSaysSoUntilADistressFollows(t *testing.T) {
	w := newWatch(t).play(urgencyFrom(ship))
	if in := w.incident(0); !in.Urgency || !strings.HasPrefix(in.Summary, "SUSPECT: DSC urgency call (PAN PAN), 232001234") {
		t.Errorf("%+v", in)
	}
	w.play(alertOf(undesignated, here), urgencyFrom(ship))
	if in := w.incident(0); in.Urgency || in.Alarm != 2 || strings.Contains(in.Summary, "urgency") {
		t.Errorf("%+v", in)
	}
}

func TestWhichWordsCallForHelp(t *testing.T) {
	levelOf := func(mmsi uint32, text string) alert.Level {
		return testkit.Messages(sim.SafetyText(mmsi, text), noon)[0].Signal.Level
	}
	for _, text := range []string{
		"MAN OVERBOARD", "MAN OVER BOARD PORT SIDE", "WE ARE SINKING NEED HELP", "ABANDONING SHIP", "WE ARE ABANDONING", "ABANDON SHIP",
		"FIRE ON BOARD", "VESSEL ON FIRE", "PAN PAN ENGINE FAILURE", "PAN-PAN", "MAYDAY RELAY",
		"MAN OVERBOARD THIS IS NOT A DRILL", "NO DRILL: SINKING", "FIRE ON BOARD. THIS ISN'T AN EXERCISE", "MAYDAY NO DUFF",
		"DRILL SHIP ALPHA SINKING", "MAN OVERBOARD DURING LIFEBOAT DRILL", "DRILL OVER, REAL MAN OVERBOARD", "NO POWER, SINKING",
		"MAN OVERBOARD SEARCH IN PROGRESS", "CAPSIZED RACING DINGHY", "SINKING APPROACH TO DOVER", "FIRE ON BOARD ANCHORAGE B",
		"MAYDAY SAIL TRAINING KETCH SINKING", "TRAINING BOAT CAPSIZED", "ABANDONING THE RACE, SINKING", "HIT BY LIVE FIRE, SINKING",
		"CHILD OVERBOARD", "CREW MEMBER OVERBOARD", "MOB MOB MOB", "WE HAVE ABANDONED SHIP", "TAKING WATER", "FIRE ON DECK",
		"MAY DAY MAY DAY", "S.O.S.", "PASSENGER FELL OVERBOARD", "SKIPPER HAS GONE OVERBOARD", "2 PERSONS IN THE WATER",
		"MAYDAY CAPSIZED ON TRAINING RUN", "MAYDAY CAPSIZED ON TRAINING EXERCISE", "TRAINING RUN MAYDAY", "MAYDAY TRAINING RIB SINKING",
		"MAYDAY CAPSIZED, TRAINING AT COWES", "SOS OUT FOR PRACTICE", "MAYDAY SINKING AFTER MAN OVERBOARD DRILL", "DRILL-SHIP ON FIRE",
		"MAN OVERBOARD DRILL WENT WRONG", "EXERCISE CANCELLED MAYDAY", "FIRE IN TRAINING ROOM", "THIS IS TRAINING KETCH ALPHA, SINKING",
		"MAN OVERBOARD DRILL AT 1200. MAYDAY", "TRAINING 420 CAPSIZED", "SINKING IN EXERCISE AREA", "EPIRB ACTIVE ON TRAINING RUN",
		"MAYDAY PRACTICE AT COWES 2 IN WATER", "DINGHY CAPSIZED TRAINING IN BAY", "CAPSIZED, TRAINING", "EXERCISE EXERCISE NO DUFF MAYDAY",
		"MAYDAY CAPSIZED ON TRAINING ONLY 2 FOUND", "SOS FOR TRAINING YACHT ALPHA",
	} {
		if levelOf(ship, text) != alert.Suspect {
			t.Errorf("%q was missed", text)
		}
	}
	for _, text := range []string{
		"MAN OVERBOARD DRILL AT 1200", "DRILL DRILL DRILL FIRE ON BOARD", "EXERCISE MAYDAY", "ABANDON SHIP DRILLS, NOT REAL",
		"MAYDAY ALL STATIONS SEELONCE FEENEE", "WE ARE NOT SINKING", "NO FIRE ON BOARD", "ABANDONING THE RACE",
		"CONTAINER OVERBOARD", "FIREWORKS ON BOARD", "JAPAN PANAMA", "BOUND FOR PAN ISLAND", "VESSEL ON FIRE WATCH",
		"LIVE FIRE IN PROGRESS", "TAKING WATER SAMPLES", "HAPPY MAY DAY", "ABANDONED SHIP ADRIFT",
		"CONTAINER FELL OVERBOARD", "NO PERSONS IN THE WATER", "NO CREW MEMBER OVERBOARD", "MAN OVERBOARD TRAINING", "SAIL TRAINING KETCH, MAN OVERBOARD DRILL",
		"THIS IS A DRILL MAYDAY SINKING", "MAYDAY ALPHA SINKING THIS IS ONLY AN EXERCISE", "FOR EXERCISE ONLY ALPHA SINKING", "DRILL: ALPHA ON FIRE",
		"MAYDAY MAYDAY MAYDAY EXERCISE", "ALPHA SINKING, EXERCISE EXERCISE", "MAN OVERBOARD EXERCISE IN PROGRESS", "TRAINING EXERCISE MAYDAY",
		"EPIRB NOT ACTIVE", "DRILL MOB ACTIVE", "MOB ACTIVE DRILL",
		"MAYDAY FOR EXERCISE", "MAYDAY SINKING 4 POB DRILL ONLY", "MAYDAY - TRAINING ONLY", "(EXERCISE) ALPHA SINKING", "MAYDAY RELAY EXERCISE",
		"THIS IS A PRACTICE CALL MAYDAY", "MAYDAY FOR TRAINING PURPOSES ONLY",
	} {
		if levelOf(ship, text) != alert.None {
			t.Errorf("%q cried wolf", text)
		}
	}
	if levelOf(coast, "PAN PAN YACHT SINKING") != alert.None || levelOf(coast, "MAYDAY RELAY") != alert.Suspect {
		t.Error("from a coast station, only MAYDAY and SOS count")
	}
	for text, want := range map[string]alert.Level{
		"PLB ACTIVE": alert.Distress, "ACTIVE": alert.Distress, "MOB TEST ACTIVE": alert.Distress, "MOB INACTIVE": alert.Suspect,
		"MOB SELF TEST": alert.Test, "SELF-TEST OK": alert.Test, "AIS SART SELFTEST": alert.Test, "NOT A TEST": alert.Suspect, "MOB TEST MAYDAY": alert.Suspect,
		"MOB IN TEST MODE": alert.Test, "MOB GPS TEST": alert.Test, "MOB NOT IN TEST": alert.Suspect,
		"MOB NOT ACTIVE": alert.Suspect, "NO LONGER ACTIVE": alert.Suspect, "NO GPS MOB ACTIVE": alert.Distress,
	} {
		if got := levelOf(mob, text); got != want {
			t.Errorf("a beacon's %q is %v", text, got)
		}
	}
}

func TestWhichUrgencyCallsAreSignals(t *testing.T) {
	for sentence, want := range map[string]alert.Level{
		urgencyFrom(ship):        alert.Suspect,
		urgencyFrom(placeholder): alert.Suspect,
		urgencyFrom(coast):       alert.None,
		sim.Sentence("$CDDSC,16,2320012340,10,00,26,900016,,,,B,"): alert.None,
		sim.Sentence("$CDDSC,20,2320012340,10,00,26,900016,,,,B,"): alert.None,
		sim.Sentence("$CDDSC,20,2320012340,10,00,26,900016,,,,R,"): alert.None,
		sim.Sentence("$CDDSC,16,2320012340,08,00,26,900016,,,,S,"): alert.None,
	} {
		if got := testkit.Messages(sentence, noon)[0].Signal.Level; got != want {
			t.Errorf("%q is %v", sentence, got)
		}
	}
}

func TestAnIncidentJustAfterAClosingIsCounted(t *testing.T) {
	w := newWatch(t).play(selfTest, closed, active, closed, active, closed, active, closed, time.Hour, active)
	var got []int
	for nth := range w.order {
		got = append(got, w.incident(nth).Reopened)
	}
	if !slices.Equal(got, []int{0, 0, 1, 2, 0}) {
		t.Errorf("got %v", got)
	}
}

func TestOneBeaconWithNoFixIsOneAlarmAtATimeHoweverManyStationsHearIt(t *testing.T) {
	heardBy := func(behind time.Duration, stations ...string) (steps story) {
		for _, station := range stations {
			steps = append(steps, 7*time.Second, stamped{station: station, behind: behind, text: sim.Beacon(sharedNumber, nil)})
		}
		return steps
	}
	for _, behind := range []time.Duration{0, 10 * time.Minute} { // as they come, and from a backlog or slow clocks
		w := newWatch(t).play(heardBy(behind, "a", "b", "c", "d")...)
		w.expect("distress active")
		w.play(muted).play(heardBy(behind, "e", "a", "f", "b")...).expect("distress closed", "distress active")
		if heard := fmt.Sprint(w.incident(0).HeardBy, w.incident(1).HeardBy); heard != "[a b c d] [e f]" {
			t.Errorf("heard by %s", heard)
		}
	}
}
