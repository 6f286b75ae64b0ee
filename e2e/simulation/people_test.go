package simulation

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/e2e/simulation/judge"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// answer is somebody who picks up a phone, and answers a page on it.
type answer struct {
	route int
	// skips is how many newer pages they overlook.
	skips int
}

func (a answer) String() string {
	return fmt.Sprintf("somebody answers a page of route %d, passing over %d newer ones", a.route, a.skips)
}

func (a answer) begin(w *world) {
	r := w.routes[a.route]
	if !r.TakesAnswers {
		return
	}
	pages := slices.DeleteFunc(slices.Clone(r.service.Pages()), func(page pagetest.Page) bool { return !page.Answerable })
	if len(pages) == 0 {
		return
	}
	page := pages[max(0, len(pages)-1-a.skips)]
	r.service.Answer(page, "Ben")
	w.record.Actions = append(w.record.Actions, judge.Action{At: w.now(), Route: r.Route, Saw: r.asSeen(page)})
}

// consoleAction is an operator who reads of a casualty on the console, and acts on it a little later.
type consoleAction struct {
	number  uint32
	ponders time.Duration
	closes  bool
	mutes   time.Duration
}

func (c consoleAction) String() string {
	return fmt.Sprintf("an operator reads of %09d, and %s later acts: closes %t, mutes for %s", c.number, c.ponders, c.closes, c.mutes)
}

func (c consoleAction) begin(w *world) {
	if !w.station.Running() {
		return
	}
	for _, incident := range w.station.Open() {
		if strings.Contains(incident.Summary, fmt.Sprintf("%09d", c.number)) {
			seen := w.now()
			w.after(c.ponders, func() { w.act(incident, seen, c) })
		}
	}
}

func (w *world) act(incident *alert.Incident, seen time.Duration, c consoleAction) {
	if !w.station.Running() {
		return
	}
	action := judge.Action{At: w.now(), Closes: c.closes, Saw: judge.Page{At: seen, Text: incident.Summary + " " + incident.AlarmReason}}
	var err error
	if c.closes {
		err = w.station.Close(incident.ID, "Anna", "dealt with", c.mutes, incident.Alarm)
	} else {
		err = w.station.Acknowledge(incident.ID, "Anna", incident.Alarm)
	}
	if c.mutes > 0 {
		action.MutedUntil = action.At + c.mutes
	}
	// The console may refuse, as it must if there has been a new alarm. The operator then has done nothing.
	if err == nil {
		w.record.Actions = append(w.record.Actions, action)
	}
}

// round is an operator who comes on watch, and acknowledges whatever is waiting.
type round struct{}

func (round) String() string { return "an operator reads and acknowledges every open incident" }

func (round) begin(w *world) {
	if !w.station.Running() {
		return
	}
	for _, incident := range w.station.Open() {
		if incident.Acknowledged == nil {
			w.act(incident, w.now(), consoleAction{})
		}
	}
}

// look is somebody who glances at the console.
type look struct{}

func (look) String() string { return "somebody looks at the console" }

func (look) begin(w *world) {
	if !w.station.Running() {
		return
	}
	status := w.station.Status()
	seen := judge.Look{At: w.now(), Ready: status.Ready, Problems: status.Problems}
	for _, open := range w.station.Open() {
		detail := w.station.Incident(open.ID)
		incident := judge.Incident{Summary: detail.Summary, Acknowledged: detail.Acknowledged != nil}
		for _, delivery := range detail.Delivery {
			incident.Deliveries = append(incident.Deliveries, judge.Delivery{Route: delivery.Sink, State: delivery.State, Reason: delivery.Reason})
		}
		seen.Incidents = append(seen.Incidents, incident)
	}
	w.record.Looks = append(w.record.Looks, seen)
}

// drill is a keeper who tests the station, and carries on with the day while it runs.
type drill struct{}

func (drill) String() string { return "the keeper runs a drill" }

func (drill) begin(w *world) {
	if !w.station.Running() {
		return
	}
	const longest = time.Minute
	span, passed := w.span(longest), make(chan bool, 1)
	client := w.station.API
	ctx := w.t.Context()
	go func() {
		result, err := api.Post[api.Drill](ctx, client, "/drills", api.Request{By: "Chris"})
		passed <- err == nil && result.OK
	}()
	w.after(longest, func() { w.record.Drills = append(w.record.Drills, judge.Drill{Span: span, Passed: <-passed}) })
}
