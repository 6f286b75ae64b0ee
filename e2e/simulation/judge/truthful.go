package judge

import (
	"slices"
	"strings"
	"time"
)

const (
	// A station has these times to notice a dead receiver, and a broken route that it has had no page for.
	noticeReceiver = time.Minute
	noticeRoute    = 20 * time.Minute
)

// holdToTruth checks what the console showed against what was so.
func (j *judge) holdToTruth() {
	for _, look := range j.Looks {
		if flaw := j.flawAt(look.At); look.Ready && flaw != "" {
			j.breach(Truthful, look.At, "the station says that it is ready, though %s", flaw)
		}
		for _, incident := range look.Incidents {
			for m := range j.read(Page{At: look.At, Text: incident.Summary}, nil) {
				j.checkIncident(m, incident, look.At)
			}
		}
	}
	if last := len(j.Looks) - 1; j.CameToRest && !j.Looks[last].Ready {
		j.breach(Truthful, j.End, "every fault has ended, and the station is still not ready: %q", j.Looks[last].Problems)
	}
	for _, drill := range j.Drills {
		for _, route := range j.Routes {
			wasReached := slices.ContainsFunc(route.Pages, func(page Page) bool {
				return drill.has(page.At) && page.Loudness == Loud && strings.Contains(page.Text, "EXERCISE")
			})
			if drill.Passed && !wasReached {
				j.breach(Truthful, drill.To, "the drill passed, though it did not sound on %s", route.Name)
			}
		}
	}
}

// flawAt gives a fault that the station has had time to notice, or "".
func (j *judge) flawAt(at Time) string {
	hasLasted := func(fault Spans, length time.Duration) bool {
		window := Span{From: at - length, To: at}
		return fault.covered(window) == length && !j.Stopped.Touches(window)
	}
	for _, receiver := range j.Receivers {
		keepsFailing := j.isMostlyDeaf(receiver, at) && len(receiver.Deaf.within(Span{From: at - deafWindow, To: at})) > 2
		if hasLasted(receiver.Deaf, noticeReceiver) || (keepsFailing && receiver.Troubles.Has(at)) {
			return "receiver " + receiver.Name + " is deaf"
		}
	}
	for _, route := range j.Routes {
		isBeingTested := j.Reloaded.Touches(Span{From: at - time.Minute, To: at})
		if route.TestsItself && !isBeingTested && hasLasted(route.Broken, noticeRoute) {
			return route.Name + " cannot be reached"
		}
	}
	for _, m := range j.matters {
		couldNotBeStored := func(n news) bool {
			return n.weight == alarm && n.Heard < at-time.Minute && hasLasted(j.DiskFailed, at-n.Heard)
		}
		if slices.ContainsFunc(m.news, couldNotBeStored) {
			return "its disk has failed"
		}
	}
	return ""
}

func (j *judge) checkIncident(m *matter, incident Incident, at Time) {
	latest := lastOf(m.news, func(n news) bool { return n.weight == alarm && n.Heard <= at && j.forgetsAt(n.Heard) > at })
	if latest == nil {
		return
	}
	if incident.Acknowledged && m.answeredAt(*latest) > at {
		j.breach(Silenced, at, "%s shows as acknowledged, though nobody who answered knew of its call on %s", m.Name, Clock(latest.Heard))
	}
	loudness := Warning
	if strings.HasPrefix(incident.Summary, "DISTRESS") {
		loudness = Loud
	}
	for _, delivery := range incident.Deliveries {
		if delivery.State != "delivered" {
			continue
		}
		wasPaged := slices.ContainsFunc(m.mentions, func(said mention) bool {
			return said.route.Name == delivery.Route && said.Loudness >= loudness && latest.Heard <= said.At && said.At <= at
		})
		if !wasPaged {
			j.breach(Truthful, at, "%s shows as delivered to %s, which has had no %s page of it", m.Name, delivery.Route, loudness)
		}
		hasAnswered := slices.ContainsFunc(m.actions, func(a Action) bool { return a.Route != nil && a.Route.Name == delivery.Route && a.At <= at })
		if strings.HasPrefix(delivery.Reason, "paged; answered by") && !hasAnswered {
			j.breach(Truthful, at, "%s shows %q for %s, where nobody stirred", m.Name, delivery.Reason, delivery.Route)
		}
	}
}
