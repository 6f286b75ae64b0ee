package simulation

import (
	"fmt"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/e2e/simulation/judge"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// restAfterRefusal is how long a service that has turned a request down wants to be left alone.
const restAfterRefusal = 5 * time.Minute

// restWithoutDevices is how long a page that reached no phone waits for its next try.
const restWithoutDevices = time.Minute

// route is a way of paging, with its fake service.
type route struct {
	*judge.Route
	service *pagetest.Service
	// outages are those that it is in now. The latest says how it behaves.
	outages []*outage
}

func (w *world) addRoute(s routeSetup, network pagetest.Network) {
	kinds := pagetest.Kinds()
	service := kinds[slices.IndexFunc(kinds, func(kind pagetest.Kind) bool { return kind.Name == s.kind })].New(w.t, network)
	r := &route{service: service, Route: &judge.Route{
		Name: s.name, After: s.after, Updates: s.updates, TakesFaults: s.faults,
		Waters:         s.waters.forJudge(),
		TakesAnswers:   service.TakesAnswers(),
		OneSound:       service.Shows("loud") == service.Shows("warning"),
		ReplacesPages:  s.kind == "pushover",
		ForgetsAnswers: s.kind == "telegram",
		TestsItself:    s.kind != "command",
	}}
	w.routes, w.record.Routes = append(w.routes, r), append(w.record.Routes, r.Route)
	if s.kind == "command" {
		w.every(tick, w.noticePages)
	}
}

// noticePages gives a time to the pages that commands have had, since a real program cannot tell the fake time.
func (w *world) noticePages() {
	for _, r := range w.routes {
		r.service.Pages()
	}
}

// collect hands the judge all that has arrived.
func (r *route) collect() {
	for _, page := range r.service.Pages() {
		r.Pages = append(r.Pages, r.asSeen(page))
	}
}

func (r *route) asSeen(page pagetest.Page) judge.Page {
	seen := judge.Page{At: page.At.Sub(dawn), Text: page.Text, Answerable: page.Answerable}
	switch page.Loudness {
	case r.service.Shows("loud"):
		seen.Loudness = judge.Loud
	case r.service.Shows("warning"):
		seen.Loudness = judge.Warning
	}
	// Pushover rings a suspect again by itself, 50 times or for three hours.
	if retry, err := time.ParseDuration(page.Fields["retry"] + "s"); err == nil && seen.Loudness == judge.Warning {
		seen.RingsUntil = seen.At + min(50*retry, 3*time.Hour) - retry
	}
	return seen
}

// outage is a service, or the link to it, that fails for a while.
type outage struct {
	routes []int
	health pagetest.Health
	lasts  time.Duration
}

func (o outage) String() string {
	how := map[pagetest.Health]string{
		pagetest.Failing: "fail", pagetest.Refusing: "refuse every request", pagetest.Hanging: "hang", pagetest.FailingLoudPages: "fail on loud pages",
		pagetest.WithoutDevices: "have no active devices",
	}
	return fmt.Sprintf("routes %v %s for %s", o.routes, how[o.health], o.lasts)
}

func (o outage) begin(w *world) {
	for _, index := range o.routes {
		r := w.routes[index]
		r.Broken = append(r.Broken, w.span(o.lasts))
		if o.health == pagetest.Refusing {
			r.Resting = append(r.Resting, w.span(o.lasts+restAfterRefusal))
		}
		if o.health == pagetest.WithoutDevices {
			r.Resting = append(r.Resting, w.span(o.lasts+restWithoutDevices))
		}
		r.setOutages(append(r.outages, &o))
		w.after(o.lasts, func() {
			r.setOutages(slices.DeleteFunc(r.outages, func(other *outage) bool { return other == &o }))
		})
	}
}

func (r *route) setOutages(outages []*outage) {
	health := pagetest.Up
	if len(outages) > 0 {
		health = outages[len(outages)-1].health
	}
	r.outages = outages
	r.service.SetHealth(health)
}
