package alert_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func (w *watch) isSounding() bool {
	in := w.incident(len(w.order) - 1)
	return in.State != alert.Closed && in.Acknowledged == nil
}

func (w *watch) alarms() (count int) {
	for nth := range w.order {
		count += w.incident(nth).Alarm
	}
	return count
}

// A casualty's first call is answered. It then cancels and calls as it likes, ending with a call, and each station's link has its own delays.
func TestTheOrderOfArrivalDoesNotDecideWhetherACallAfterACancelAlarms(t *testing.T) {
	casualties := []struct {
		name         string
		also         story
		call, cancel string
	}{
		{"a ship", nil, yacht.Alert(), yacht.Cancel()},
		{"a beacon", nil, active, off},
		{"one of two devices", story{beaconSays("MOB ACTIVE B02")}, beaconSays("MOB ACTIVE A01"), beaconSays("MOB OFF A01")},
	}
	stations := []string{"north", "south", "west"}
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 0))
		who := casualties[random.IntN(len(casualties))]
		w := newWatch(t).play(who.also...).play(north(who.call))
		answer := random.IntN(3)
		account := fmt.Sprint("seed ", seed, ": ", who.name, " is ", []string{"acknowledged", "muted", "closed"}[answer])

		backlogs, hasCancelled := make([][]string, len(stations)), false
		for left := 2 + random.IntN(5); left > 0; left-- {
			if w.pass(time.Duration(10+random.IntN(100)) * time.Second); left > 1 && random.IntN(3) == 0 {
				hasCancelled = true
				at := random.IntN(len(stations))
				backlogs[at] = append(backlogs[at], sim.Tag(stations[at], w.now)+who.cancel)
				continue
			}
			for _, at := range slices.Compact([]int{random.IntN(len(stations)), random.IntN(len(stations))}) {
				backlogs[at] = append(backlogs[at], sim.Tag(stations[at], w.now)+who.call)
			}
		}
		w.play(time.Minute, []func(*watch){acknowledged, muted, closed}[answer]) // before any of those has arrived

		for slices.ContainsFunc(backlogs, func(backlog []string) bool { return len(backlog) > 0 }) {
			if at := random.IntN(len(stations)); len(backlogs[at]) > 0 {
				account += "\n" + backlogs[at][0]
				w.hear(backlogs[at][0])
				backlogs[at] = backlogs[at][1:]
			}
		}
		// A closing covers no call that may have been sent after it.
		mayAlarmAnyway := answer == 2
		if isWrong := w.isSounding() != hasCancelled; isWrong && (hasCancelled || !mayAlarmAnyway) {
			t.Fatalf("sounding is %t, %s", w.isSounding(), account)
		}
		if in := w.incident(len(w.order) - 1); in.State == alert.Cancelled {
			t.Fatalf("its last word was a call, but it stands cancelled, %s", account)
		}
	}
}

func TestALateCancelAlarmsOnlyForACallThatNobodyHasAnswered(t *testing.T) {
	const minute, second = time.Minute, time.Second
	calls, cancels := south(yacht.Alert()), north(yacht.Cancel())
	lateCancel := cancels.late(90 * second)
	crash := restarted(0)
	for name, c := range map[string]struct {
		story  story
		alarms int
	}{
		"answered before the call":            {story{calls, acknowledged, minute, calls, minute, lateCancel}, 2},
		"an old page is answered again":       {story{calls, acknowledged, minute, calls, acknowledged, minute, lateCancel}, 2},
		"muted before the call":               {story{calls, muted, minute, calls, minute, lateCancel}, 2},
		"a crash between call and cancel":     {story{calls, minute, acknowledged, 40 * second, calls, crash, minute, lateCancel}, 2},
		"a crash under a mute":                {story{calls, minute, muted, 40 * second, calls, crash, minute, lateCancel}, 2},
		"two copies of the cancel, and calls": {story{calls, acknowledged, minute, calls, minute, lateCancel, south(yacht.Cancel()).late(91 * second), calls}, 2},
		"answered after the call":             {story{calls, minute, calls, acknowledged, minute, lateCancel, calls}, 1},
		"muted after the call":                {story{calls, acknowledged, minute, calls, muted, minute, lateCancel, calls}, 1},
		"the call had its own alarm":          {story{calls, minute, south(alertOf(fire, here)), acknowledged, minute, lateCancel, calls}, 2},
		"the cancel had come in time too":     {story{calls, 30 * second, south(yacht.Cancel()), 30 * second, calls, acknowledged, minute, calls, lateCancel}, 2},
		"a cancel from before the incident":   {story{calls, acknowledged, minute, calls, cancels.late(time.Hour), calls}, 1},
		"only a relay followed it":            {story{calls, acknowledged, minute, south(yacht.Relay(coast)), minute, lateCancel}, 1},
		"it has cancelled again since":        {story{calls, acknowledged, minute, calls, south(yacht.Cancel()), minute, lateCancel}, 1},
		"two good clocks that differ a bit":   {story{south(active), acknowledged, minute, south(active), north(off).late(3 * second)}, 1},
		"a clock that is known to be slow": {
			story{south(active), acknowledged, 5 * minute, north(active).late(minute), minute, south(active), north(off).late(minute)}, 1,
		},
	} {
		if w := newWatch(t).play(c.story...); w.alarms() != c.alarms {
			t.Errorf("%s: %d alarms, not %d", name, w.alarms(), c.alarms)
		}
	}
}

// A call from before the cancel alarms if its clock is not proven. The answer to that must not cover the real call that follows.
func TestAnOldCallThatComesBehindTheCancelDoesNotUseItUp(t *testing.T) {
	const minute = time.Minute
	calls, cancels, oldCall := south(yacht.Alert()), south(yacht.Cancel()), north(yacht.Alert()).late(2*minute)
	backlog := func(w *watch) {
		w.hear(sim.Tag("north", w.now.Add(-8*minute)) + yacht.Alert() + sim.Tag("north", w.now.Add(-4*minute)) + yacht.Alert())
	}
	for name, c := range map[string]struct {
		story  story
		alarms int
	}{
		"open":                    {story{calls, 5 * minute, cancels, minute, oldCall, acknowledged, minute, calls, calls}, 3},
		"muted":                   {story{calls, muted, 5 * minute, cancels, minute, oldCall, muted, minute, calls, calls}, 3},
		"a backlog in one batch":  {story{calls, muted, 9 * minute, cancels, minute, backlog, muted, minute, calls, calls}, 3},
		"but it was a slow clock": {story{calls, 5 * minute, cancels, minute, oldCall, acknowledged, 4 * minute, oldCall, calls}, 2},
	} {
		if w := newWatch(t).play(c.story...); w.alarms() != c.alarms {
			t.Errorf("%s: %d alarms, not %d", name, w.alarms(), c.alarms)
		}
	}
}

func TestTheIncidentThatALateCancelOpensTellsOfTheCall(t *testing.T) {
	w := newWatch(t).play(south(yacht.Alert()), muted, time.Minute, south(yacht.Alert()), time.Minute, north(yacht.Cancel()).late(90*time.Second))
	w.expect("distress closed", "distress active")
	was, is := w.incident(0), w.incident(1)
	if !was.MutedUntil.IsZero() || is.Nature != "sinking" || is.Position.Point != was.Position.Point || is.Secondhand || is.Reopened != 1 {
		t.Errorf("%+v", is)
	}
	w.play(north(yacht.Cancel()).late(30*time.Second)).expect("distress closed", "distress cancelled")
}

func TestAnotherHubsAnswerCoversOnlyTheCallsThatItHadRead(t *testing.T) {
	calls := south(yacht.Alert())
	for name, c := range map[string]struct {
		theirs   story
		isSilent bool
	}{
		"it had read both":    {story{calls, time.Minute, calls}, true},
		"it had been cut off": {story{calls, 2 * time.Minute}, false},
	} {
		theirs, ours := newWatch(t).play(c.theirs...), newWatch(t).play(calls, time.Minute, calls, time.Minute)
		seen, _ := theirs.Get(theirs.order[0])
		answered := alert.Answered{Incident: &seen.Incident, At: theirs.now, Read: seen.Reading(), SentAs: func(station string) string { return station }}
		testkit.Check(t, ours.AcknowledgeFor(&answered, ours.order[0], alert.Action{Time: theirs.now}))
		if ours.play(north(yacht.Cancel()).late(90 * time.Second)); ours.isSounding() == c.isSilent {
			t.Errorf("%s: sounding is %t", name, ours.isSounding())
		}
	}
}
