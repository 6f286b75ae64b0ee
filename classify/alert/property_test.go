package alert_test

import (
	"flag"
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// antipodes is further from every other place than any casualty can get in ten days.
var antipodes = &alert.Point{Lat: -50.5, Lon: 178.75}

// signal is a sentence, and what it tells a person who reads it. It owes nothing to the tracker's rules.
type signal struct {
	text     string
	casualty string
	// tells names the emergencies in it, such as "distress" or "nature 5".
	tells []string
	at    *alert.Point
	// ownDistress is set when the casualty itself calls, and cancels when it takes that back.
	ownDistress, cancels bool
}

func anySignal(t *rapid.T, now time.Time) signal {
	at := rapid.SampledFrom([]*alert.Point{nil, here, here, near, far, antipodes}).Draw(t, "place")
	switch rapid.IntRange(0, 4).Draw(t, "sort") {
	case 0, 1:
		return anyBeaconSignal(t, at)
	case 2:
		words := rapid.SampledFrom([]string{"SOS", "WE ARE SINKING", "FIRE ON BOARD"}).Draw(t, "words")
		return signal{text: shipSays(words), casualty: fmt.Sprint(ship), tells: []string{words}}
	}
	return anyCall(t, at, now)
}

func anyBeaconSignal(t *rapid.T, at *alert.Point) signal {
	s := rapid.SampledFrom([]signal{
		{text: sim.Beacon(mob, at), tells: []string{"distress"}, at: at, ownDistress: true},
		{text: beaconSays("MOB ACTIVE A01"), tells: []string{"distress", "A01"}, ownDistress: true},
		{text: beaconSays("MOB ACTIVE B02"), tells: []string{"distress", "B02"}, ownDistress: true},
		{text: sim.Report{MMSI: mob, Status: sim.StatusTest, At: at}.String()},
		{text: sim.Report{MMSI: mob, At: at}.String()},
		{text: off, cancels: true},
		{text: beaconSays("MOB OFF A01"), cancels: true},
	}).Draw(t, "signal")
	s.casualty = fmt.Sprint(mob)
	return s
}

func anyCall(t *rapid.T, at *alert.Point, now time.Time) signal {
	who := rapid.SampledFrom([]uint32{nobody, ship, ship, mob, placeholder}).Draw(t, "casualty")
	nature := rapid.SampledFrom([]int{undesignated, adrift, sinking, fire}).Draw(t, "nature")
	centre := rapid.SampledFrom([]uint32{coast, otherCoast}).Draw(t, "centre")
	c := fixedAt(call(who, nature, at), now)

	tells := []string{"distress"}
	if nature != undesignated {
		tells = append(tells, fmt.Sprint("nature ", nature))
	}
	relayed := tells
	if who == nobody && at == nil {
		relayed = append(slices.Clone(tells), fmt.Sprint("from ", centre))
	}
	choices := []signal{{text: c.Relay(centre), tells: relayed, at: at}, {text: c.Ack(centre), tells: relayed, at: at}}
	casualty := "unknown"
	if who != nobody {
		casualty = fmt.Sprint(who)
		choices = append(choices,
			signal{text: c.Alert(), tells: tells, at: at, ownDistress: true},
			signal{text: spoil(c.Alert())},
			signal{text: c.Cancel(), cancels: true})
	}
	s := rapid.SampledFrom(choices).Draw(t, "call")
	s.casualty = casualty
	return s
}

// unseen is an emergency that no operator has seen yet.
type unseen struct {
	what     string
	casualty string
	// heard is the number of its signal, and stamp that signal's own time.
	heard int
	stamp time.Time
	// mayBeCancelled is set once a cancel has come that is not older.
	mayBeCancelled bool
}

// promise plays a watch, and keeps its own account of what operators have and have not seen.
type promise struct {
	*watch
	signals int
	passed  time.Duration
	setBack bool
	// told holds what each casualty's sentences have said so far.
	told    map[[2]string]bool
	highest map[string]alert.Level
	// unseen and last are by incident.
	unseen map[string]unseen
	last   map[string]alert.Event
	// view is what the operator last looked at, and viewed how many signals had come by then.
	view   []alert.Incident
	viewed int
}

// After any signals, actions, restarts and clock steps, an emergency that no operator has seen is open, unacknowledged and delivered.
func TestAnUnseenEmergencyIsOpenUnacknowledgedAndDelivered(t *testing.T) {
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		testkit.Check(t, flag.Set("rapid.seed", "585"))
	}
	rapid.Check(t, func(t *rapid.T) {
		p := &promise{
			watch: newWatch(t), told: map[[2]string]bool{}, highest: map[string]alert.Level{},
			unseen: map[string]unseen{}, last: map[string]alert.Event{},
		}
		p.maxOpen = rapid.SampledFrom([]int{2, 100, 100}).Draw(t, "room")
		p.restart(0)
		t.Repeat(map[string]func(*rapid.T){
			"hear": p.hearAny, "hear more": p.hearAny, "hear still more": p.hearAny, "hear twice": p.hearTwice,
			"look": p.look, "act": p.act, "look and act": func(t *rapid.T) { p.look(t); p.act(t) },
			"time": p.letTimePass,
			"":     p.check,
		})
	})
}

func (p *promise) letTimePass(t *rapid.T) {
	span := rapid.SampledFrom([]time.Duration{time.Minute, 11 * time.Minute, 2 * time.Hour, 25 * time.Hour}).Draw(t, "span")
	p.passed += span
	switch rapid.SampledFrom([]string{"waiting", "waiting", "crash", "clock forward", "clock back"}).Draw(t, "how") {
	case "waiting":
		p.pass(span)
	case "crash":
		p.restart(span)
	case "clock forward":
		p.now = p.now.Add(span)
	case "clock back":
		p.now, p.setBack = p.now.Add(-span), true
	}
}

func (p *promise) incidentsOf(casualty string) (incidents []alert.Incident) {
	for nth, id := range p.order {
		if alert.Casualty(id) == casualty {
			incidents = append(incidents, p.incident(nth))
		}
	}
	return incidents
}

// newsIn says what in a signal no operator can have known, or "" if that is not certain.
func (p *promise) newsIn(s signal, timely bool) string {
	incidents := p.incidentsOf(s.casualty)
	all := func(holds func(alert.Incident) bool) bool {
		return !slices.ContainsFunc(incidents, func(in alert.Incident) bool { return !holds(in) })
	}
	for _, what := range s.tells {
		isDevice := what == "A01" || what == "B02"
		if isDevice && !all(func(in alert.Incident) bool { return len(in.DeviceIDs) > 0 }) {
			continue // it may be the first name of a device that is known already
		}
		if !p.told[[2]string{s.casualty, what}] {
			return what
		}
	}
	isPlaced := func(in alert.Incident) bool { return in.Position != nil && in.Position.Source != alert.FromBadChecksum }
	if s.at == antipodes && !p.told[[2]string{s.casualty, "antipodes"}] && all(isPlaced) && p.passed < 8*day {
		return "a place out of reach"
	}
	isEnded := func(in alert.Incident) bool {
		return in.State == alert.Cancelled || in.State == alert.Closed && in.MutedUntil.IsZero()
	}
	if s.ownDistress && timely && all(isEnded) {
		return "a call after a cancel or a closing"
	}
	return ""
}

func (p *promise) hearAny(t *rapid.T) {
	s := anySignal(t, p.now)
	skew := rapid.SampledFrom([]time.Duration{0, 0, 0, -30 * time.Second, -time.Hour, -40 * day, time.Hour}).Draw(t, "skew")
	station := rapid.SampledFrom([]string{"north", "south"}).Draw(t, "station")
	p.hearSignal(t, s, stamped{station: station, behind: -skew, text: s.text})
}

func (p *promise) hearSignal(t *rapid.T, s signal, through stamped) {
	// A stamp from 40 days ago is older than anything in the test, so no clock can have proved it.
	news := p.newsIn(s, through.behind <= 0 || through.behind == 40*day)
	p.signals++
	p.play(through)

	message := testkit.Messages(s.text, p.now)[0]
	p.highest[s.casualty] = max(p.highest[s.casualty], message.Signal.Level)
	for _, what := range s.tells {
		p.told[[2]string{s.casualty, what}] = true
	}
	if message.DSC != nil {
		p.told[[2]string{s.casualty, fmt.Sprint("from ", message.DSC.Sender.MMSI)}] = true
	}
	if slices.ContainsFunc(p.incidentsOf(s.casualty), isAtAntipodes) || s.at == antipodes {
		p.told[[2]string{s.casualty, "antipodes"}] = true
	}
	stamp := p.now.Add(-max(0, through.behind))
	for id, emergency := range p.unseen {
		if s.cancels && emergency.casualty == s.casualty && (p.setBack || !stamp.Before(emergency.stamp)) {
			emergency.mayBeCancelled = true
			p.unseen[id] = emergency
		}
	}
	// What a cancel or a spoilt sentence has put on show is known, too.
	for _, in := range p.incidentsOf(s.casualty) {
		for _, id := range in.DeviceIDs {
			p.told[[2]string{s.casualty, id[5:8]}] = true
		}
		if code, shown := map[string]int{"adrift": adrift, "sinking": sinking, "fire": fire}[in.Nature]; shown {
			p.told[[2]string{s.casualty, fmt.Sprint("nature ", code)}] = true
		}
	}
	if news == "" {
		return
	}
	at := slices.IndexFunc(p.events, func(e alert.Event) bool {
		return alert.Casualty(e.Data.ID) == s.casualty && e.Data.Alarm > e.Previous.Alarm && e.Data.State == alert.Active
	})
	if at < 0 {
		t.Fatalf("no alarm went out for %s in %q", news, s.text)
	}
	p.unseen[p.events[at].Data.ID] = unseen{what: news, heard: p.signals, stamp: stamp, casualty: s.casualty}
}

func isAtAntipodes(in alert.Incident) bool { return in.Position != nil && in.Position.Lat < 0 }

// hearTwice is the other side of the promise: a signal that is only repeated calls for nobody.
func (p *promise) hearTwice(t *rapid.T) {
	s := anySignal(t, p.now)
	p.hearSignal(t, s, north(s.text))
	p.check(t)
	if p.maxOpen == 2 {
		return // its incident may have made room already
	}
	p.hearSignal(t, s, south(s.text))
	for _, event := range p.events {
		if event.Data.Alarm > event.Previous.Alarm && len(p.incidentsOf(s.casualty)) == 1 {
			t.Fatalf("a needless alarm for %q: %s", s.text, event.Data.AlarmReason)
		}
	}
}

func (p *promise) look(*rapid.T) {
	p.view, p.viewed = nil, p.signals
	for nth := range p.order {
		p.view = append(p.view, p.incident(nth))
	}
}

// act goes by the operator's last look, however much has happened since.
func (p *promise) act(t *rapid.T) {
	if len(p.view) == 0 {
		return
	}
	seen := p.view[rapid.IntRange(0, len(p.view)-1).Draw(t, "incident")]
	action := alert.Action{Time: p.now, Reason: "seen", Alarm: seen.Alarm}
	switch rapid.SampledFrom([]string{"acknowledge", "close", "mute"}).Draw(t, "action") {
	case "acknowledge":
		_ = p.Acknowledge(seen.ID, action)
	case "close":
		_ = p.Close(seen.ID, action, 0)
	case "mute":
		_ = p.Close(seen.ID, action, 7*day)
	}
	if p.unseen[seen.ID].heard <= p.viewed {
		delete(p.unseen, seen.ID)
	}
}

func (p *promise) check(t *rapid.T) {
	for _, event := range p.events {
		checkEvent(t, p.last[event.Data.ID], event, p.highest[alert.Casualty(event.Data.ID)])
		if !p.setBack {
			checkTimes(t, p.last[event.Data.ID], event)
		}
		p.last[event.Data.ID] = event
	}
	p.events = nil
	for id, emergency := range p.unseen {
		in, delivered := p.incident(slices.Index(p.order, id)), p.last[id].Data
		switch {
		case in.State == alert.Closed && in.Closed.Expired:
			delete(p.unseen, id) // checkTimes has seen that it had its time
		case in.State == alert.Closed, in.Acknowledged != nil:
			t.Fatalf("an action hid %s: %+v", emergency.what, in)
		case in.State == alert.Cancelled && !emergency.mayBeCancelled:
			t.Fatalf("an earlier cancel hid %s: %+v", emergency.what, in)
		case delivered.Alarm != in.Alarm || delivered.Acknowledged != nil:
			t.Fatalf("%s was not delivered: %+v", emergency.what, delivered)
		}
	}
	checkStanding(t, p.watch, p.last)
}

func checkEvent(t *rapid.T, before, event alert.Event, highestHeard alert.Level) {
	was, is := before.Data, event.Data
	for rule, broken := range map[string]bool{
		"events are numbered without gaps":  event.Seq != before.Seq+1,
		"only the first event opens":        (event.Seq == 1) != (event.Type == alert.EventOpened),
		"nothing follows a closing":         was.State == alert.Closed,
		"the level only rises":              is.Level < max(was.Level, alert.Test),
		"alarms are counted one by one":     is.Alarm != max(was.Alarm, 1) && is.Alarm != was.Alarm+1,
		"no distress without such a signal": is.Level == alert.Distress && highestHeard != alert.Distress,
		"a position is never erased":        was.Position != nil && is.Position == nil,
		"a higher level is a new alarm":     is.Level > was.Level && is.Alarm == was.Alarm,
		"a new alarm needs a new look":      is.Alarm > was.Alarm && is.Acknowledged != nil,
		"only a new alarm needs a new look": is.Alarm == was.Alarm && was.Acknowledged != nil && is.Acknowledged == nil,
	} {
		if broken {
			t.Fatalf("%s:\nbefore %+v\nafter  %+v", rule, before, event)
		}
	}
}

// checkTimes reads the event's own dates, which tell nothing once the wall clock has been set back.
func checkTimes(t *rapid.T, before, event alert.Event) {
	is, unheard := event.Data, event.Timestamp.Sub(event.Data.LastHeard)
	isExpiredDistress := is.Level == alert.Distress && is.Closed != nil && is.Closed.Expired && before.Data.State != alert.Cancelled
	for rule, broken := range map[string]bool{
		"no fix is from the future":          is.Position != nil && is.Position.Time.After(event.Timestamp),
		"silence takes ten minutes":          event.Type == alert.EventSilent && unheard < 10*time.Minute,
		"a distress expires only in its day": isExpiredDistress && unheard < day,
	} {
		if broken {
			t.Fatalf("%s: %+v", rule, event)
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
		labels[label] = labels[label] || in.State != alert.Closed
		if w.load(id).Stage == alert.Shelved {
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
