package alert_test

import (
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/bustest"
)

// system gives what the ship's crew-overboard system says of one emitter.
func system(status byte, emitter uint32) string {
	return bustest.Overboard{Status: status, Emitter: emitter, Vessel: ship, At: here}.String()
}

func pressedAt(clock string) string {
	return sim.Sentence("$GPMOB,,M," + clock + ",0,,,5030.45,N,00115.45,W,,,232001234,0")
}

func overTheBus(m bustest.Message, format string) string { return strings.Join(m.Lines(format, 0), "") }

func TestCrewOverboardSystems(t *testing.T) {
	const acknowledge, restart = "acknowledge", "restart"
	radio := sim.Casualty{MMSI: ship, Nature: sim.ManOverboard, At: here}
	nameless := func(status byte) string { return bustest.Overboard{Status: status, Emitter: 1, At: here}.String() }
	echo := func(status byte) string { return bustest.Overboard{Status: status, Vessel: mob, At: here}.String() }
	damaged := func(sentence string) string { return strings.Replace(sentence, "*", "0*", 1) }
	late := sim.Tag("far", noon.Add(time.Second))
	over := bustest.Overboard{Status: 'V', Emitter: 1, Vessel: ship}.Message()
	busCancel := bustest.Call{Format: 116, Category: 112, First: 110, Caller: ship, Casualty: ship}.Message()

	for name, c := range map[string]struct {
		steps []string
		want  string // kind, level and state
		alarm int
	}{
		"activated":                      {[]string{system('A', 1), system('A', 1)}, "mob distress active", 1},
		"the button":                     {[]string{system('M', 0)}, "mob distress active", 1},
		"a test":                         {[]string{system('T', 1)}, "mob test active", 1},
		"an error":                       {[]string{system('E', 1)}, "mob suspect active", 1},
		"a wrong checksum":               {[]string{damaged(system('A', 1))}, "mob suspect active", 1},
		"no longer active":               {[]string{system('A', 1), restart, system('V', 1)}, "mob distress cancelled", 1},
		"no vessel":                      {[]string{nameless('A'), nameless('V')}, "mob distress cancelled", 1},
		"a damaged cancel":               {[]string{system('A', 1), damaged(system('V', 1))}, "mob distress active", 1},
		"active again":                   {[]string{system('A', 1), system('V', 1), acknowledge, system('A', 1)}, "mob distress active", 2},
		"a second person":                {[]string{system('A', 1), acknowledge, system('A', 2), system('A', 1)}, "mob distress active", 2},
		"one of two is recovered":        {[]string{system('A', 1), system('A', 2), restart, system('V', 2)}, "mob distress active", 2},
		"both are recovered":             {[]string{system('A', 1), system('A', 2), system('V', 2), system('V', 1)}, "mob distress cancelled", 2},
		"another device is idle":         {[]string{system('A', 1), system('V', 0), system('V', 2)}, "mob distress active", 1},
		"the button is pressed again":    {[]string{pressedAt("115500"), acknowledge, pressedAt("120000"), pressedAt("120000")}, "mob distress active", 2},
		"a running time of activation":   {[]string{pressedAt("235930"), pressedAt("000010"), pressedAt("000050")}, "mob distress active", 1},
		"idle while the ship sinks":      {[]string{yacht.Alert(), system('V', 0)}, "dsc distress active", 1},
		"an error while the ship sinks":  {[]string{yacht.Alert(), system('E', 0)}, "dsc distress active", 1},
		"recovered while the ship sinks": {[]string{yacht.Alert(), system('A', 1), system('V', 1)}, "mob distress active", 2},
		"only the radio cancels":         {[]string{system('A', 1), radio.Alert(), radio.Cancel()}, "mob distress active", 1},
		"radio and system cancel":        {[]string{system('A', 1), radio.Alert(), system('V', 1), radio.Cancel()}, "mob distress cancelled", 1},
		"a test, and then sinking":       {[]string{system('T', 1), yacht.Alert()}, "dsc distress active", 2},
		"a plotter echoes a beacon":      {[]string{active, echo('A'), echo('V')}, "mob distress active", 1},
		"a late copy after the cancel":   {[]string{system('A', 1), system('V', 1), late + system('A', 1)}, "mob distress cancelled", 1},
		"a second person, told late":     {[]string{system('A', 1), system('V', 1), late + system('A', 2)}, "mob distress active", 2},
		"the radio's alert, told late":   {[]string{system('A', 1), system('V', 1), late + radio.Alert()}, "mob distress active", 2},
		"a cancel over the bus":          {[]string{system('A', 1), overTheBus(over, "seasmart")}, "mob distress cancelled", 1},
		"a cancel from a MiniPlex":       {[]string{system('A', 1), overTheBus(over, "miniplex")}, "mob distress active", 1},
		"a DSC cancel over the bus":      {[]string{yacht.Alert(), overTheBus(busCancel, "canboat fast")}, "dsc distress active", 1},
		"the same, heard by a radio too": {[]string{yacht.Alert(), yacht.Cancel(), overTheBus(busCancel, "seasmart")}, "dsc distress cancelled", 1},
		"a beacon's OFF over the bus":    {[]string{active, overTheBus(bustest.SafetyText(mob, "MOB OFF"), "seasmart")}, "mob distress active", 1},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWatch(t)
			for _, step := range c.steps {
				switch step {
				case acknowledge:
					testkit.Check(t, w.Acknowledge(w.order[0], alert.Action{Time: w.now}))
				case restart:
					w.restart(time.Second)
				default:
					w.hear(step)
				}
			}
			kind, levelAndState, _ := strings.Cut(c.want, " ")
			w.expect(levelAndState)
			if in := w.incident(0); in.Kind.String() != kind || in.Alarm != c.alarm || in.Acknowledged != nil {
				t.Errorf("%v, alarm %d (%s), acknowledged %v", in.Kind, in.Alarm, in.AlarmReason, in.Acknowledged)
			}
		})
	}
}

func TestAnIdleSystemOpensNothingAndKeepsNothingAlive(t *testing.T) {
	w := newWatch(t)
	w.hear(system('V', 0))
	w.expect()
	w.hear(yacht.Alert())
	for range 11 {
		w.pass(time.Minute)
		w.hear(system('V', 0))
	}
	w.expect("distress silent")
}

func TestAnUnconfirmedCancelIsShownOnce(t *testing.T) {
	w := newWatch(t)
	saysOff := overTheBus(bustest.SafetyText(mob, "MOB OFF"), "seasmart")
	w.hear(active, saysOff, saysOff)
	w.expectEvents("opened updated")
	record := w.load(w.order[0])
	if last := record.Timeline[len(record.Timeline)-1]; !strings.Contains(last.What, "close by hand") || len(record.Latest) != 1 {
		t.Errorf("%+v, and plotters get %+v", last, record.Latest)
	}
}

func TestThePositionIsThePersonsAndNeverTheShips(t *testing.T) {
	w := newWatch(t)
	w.hear(bustest.Overboard{Status: 'T', Vessel: ship, At: near}.String(), system('M', 0))
	w.expectAt(here)
	w.Follow(testkit.Messages(sim.Report{MMSI: ship, At: near}.String(), w.now)[0])
	w.hear(bustest.Overboard{Status: 'M', Vessel: ship, At: near}.String())
	w.expectAt(here)
	in := w.incident(0)
	if in.ShipPosition == nil || in.ShipPosition.Point != *near || !strings.HasPrefix(in.Summary, "DISTRESS: man overboard (crew-overboard system), 232001234, at ") {
		t.Errorf("the ship is at %v: %s", in.ShipPosition, in.Summary)
	}

	drifted := &alert.Point{Lat: 50.51, Lon: -1.26}
	w.hear(system('A', 1), bustest.Overboard{Status: 'A', Emitter: 1, Vessel: ship, At: drifted, FromEmitter: true}.String())
	w.expectAt(drifted)
	w.hear(bustest.Overboard{Status: 'V', Emitter: 1, Vessel: ship, At: near, FromEmitter: true}.String())
	w.expectAt(drifted)
}
