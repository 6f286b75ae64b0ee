package alert_test

import (
	"flag"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func anySignal(t *rapid.T, now time.Time) string {
	at := rapid.SampledFrom([]*alert.Point{nil, here, near, far}).Draw(t, "place")
	beacon := rapid.SampledFrom([]uint32{mob, epirb}).Draw(t, "beacon")
	casualty := sim.Casualty{MMSI: rapid.SampledFrom([]uint32{0, ship, mob, 123456789}).Draw(t, "casualty"), Nature: rapid.IntRange(0, 1).Draw(t, "nature"), At: at, Fix: now}
	text := rapid.SampledFrom([]string{
		sim.Beacon(beacon, at), sim.Report{MMSI: beacon, Status: sim.StatusTest, At: at}.String(), sim.Report{MMSI: beacon, At: at}.String(),
		sim.SafetyText(beacon, "MOB OFF"), sim.SafetyText(beacon, "MOB ACTIVE A01"), sim.SafetyText(beacon, "MOB ACTIVE B02"), sim.SafetyText(epirb, hexID),
		sim.SafetyText(ship, "MAYDAY"), casualty.Alert(), spoil(casualty.Alert()), casualty.Relay(coast), casualty.Ack(coast), casualty.Cancel(),
	}).Draw(t, "signal")
	if skew := rapid.SampledFrom([]time.Duration{0, 0, 0, -30 * time.Second, -time.Hour, time.Hour}).Draw(t, "skew"); skew != 0 {
		text = sim.Tag(skew.String(), now.Add(skew)) + text
	}
	return text
}

func TestTheRulesHoldForAnyOrderOfSignals(t *testing.T) {
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		testkit.Check(t, flag.Set("rapid.seed", "585"))
	}
	rapid.Check(t, func(t *rapid.T) {
		w := newWatch(t)
		w.maxOpen = rapid.SampledFrom([]int{2, 100}).Draw(t, "room")
		w.restart(0)
		highest, last := map[string]alert.Level{}, map[string]alert.Event{}
		hear := func(t *rapid.T) {
			text := anySignal(t, w.now)
			w.hear(text)
			m := testkit.Messages(text, w.now)[0]
			casualty := "unknown"
			if m.Subject().Known {
				casualty = m.Subject().MMSI.String()
			}
			highest[casualty] = max(highest[casualty], m.Signal.Level)
			checkNotLost(t, w, m, casualty)
		}
		t.Repeat(map[string]func(*rapid.T){
			"hear": hear, "hear more": hear, "hear still more": hear,
			"wait": func(t *rapid.T) {
				w.pass(rapid.SampledFrom([]time.Duration{time.Minute, 11 * time.Minute, 2 * time.Hour, 25 * time.Hour}).Draw(t, "wait"))
			},
			"crash": func(t *rapid.T) { w.restart(rapid.SampledFrom([]time.Duration{0, day}).Draw(t, "down")) },
			"act": func(t *rapid.T) {
				if len(w.order) == 0 {
					t.Skip()
				}
				id, action := rapid.SampledFrom(w.order).Draw(t, "incident"), alert.Action{Time: w.now, Reason: "seen"}
				if mute := rapid.SampledFrom([]time.Duration{-1, 0, time.Hour}).Draw(t, "mute"); mute < 0 {
					_ = w.Acknowledge(id, action)
				} else {
					_ = w.Close(id, action, mute)
				}
			},
			"": func(t *rapid.T) {
				for _, event := range w.events {
					checkEvent(t, last[event.Data.ID], event, highest[alert.Casualty(event.Data.ID)])
					last[event.Data.ID] = event
				}
				w.events = nil
				checkStanding(t, w, last)
			},
		})
	})
}

// checkNotLost holds that a distress is in an open distress incident, or was put down to one that is closed or muted.
func checkNotLost(t *rapid.T, w *watch, m *alert.Message, casualty string) {
	if m.Signal.Level != alert.Distress {
		return
	}
	fresh := m.Station == "" && (m.DSC == nil || m.DSC.Kind == "distress")
	if !slices.ContainsFunc(w.order, func(id string) bool {
		in := w.incident(slices.Index(w.order, id))
		if alert.Casualty(id) != casualty || in.Level != alert.Distress {
			return false
		}
		if in.State == alert.Closed {
			return in.MutedUntil.After(w.now) || !fresh && w.now.Sub(in.Closed.Time) < 30*time.Minute
		}
		return in.LastHeard.Equal(w.now) && (in.State == alert.Active || !fresh && in.State == alert.Cancelled)
	}) {
		t.Fatalf("the distress %q is in no incident", m.NMEA)
	}
}

func checkEvent(t *rapid.T, before, event alert.Event, highestHeard alert.Level) {
	was, is := before.Data, event.Data
	for rule, broken := range map[string]bool{
		"events are numbered without gaps":   event.Seq != before.Seq+1,
		"only the first event opens":         (event.Seq == 1) != (event.Type == alert.EventOpened),
		"nothing follows a closing":          was.State == alert.Closed,
		"the level only rises":               is.Level < max(was.Level, alert.Test),
		"no distress without such a signal":  is.Level == alert.Distress && highestHeard != alert.Distress,
		"a position is never erased":         was.Position != nil && is.Position == nil,
		"no fix is from the future":          is.Position != nil && is.Position.Time.After(event.Timestamp),
		"a higher level needs a new look":    is.Level > was.Level && is.Acknowledged != nil,
		"silence takes ten minutes":          event.Type == alert.EventSilent && event.Timestamp.Sub(is.LastHeard) < 10*time.Minute,
		"a distress expires only in its day": is.Level == alert.Distress && is.Closed != nil && is.Closed.Expired && was.State != alert.Cancelled && event.Timestamp.Sub(is.LastHeard) < day,
	} {
		if broken {
			t.Fatalf("%s:\nbefore %+v\nafter  %+v", rule, before, event)
		}
	}
}

func checkStanding(t *rapid.T, w *watch, last map[string]alert.Event) {
	labels, shelved := map[[2]string]bool{}, 0
	for nth, id := range w.order {
		in := w.incident(nth)
		if told := last[id].Data; told.State != in.State || told.Level != in.Level {
			t.Fatalf("a change was not told: %+v", in)
		}
		label := [2]string{alert.Casualty(id), in.CallKey}
		if in.State != alert.Closed && (labels[label] || label[0] == "232001234" && in.CallKey != "") {
			t.Fatalf("%s is open twice", id)
		}
		if labels[label] = labels[label] || in.State != alert.Closed; w.load(id).Stage == alert.Shelved {
			shelved++
		}
	}
	for _, count := range w.Shelved() {
		shelved -= count
	}
	if w.Room() < 0 || shelved != 0 {
		t.Fatalf("room for %d; the shelf's count is out by %d", w.Room(), shelved)
	}
}
