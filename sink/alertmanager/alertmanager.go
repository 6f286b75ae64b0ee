// Package alertmanager keeps one Alertmanager's alerts in step with the open incidents.
package alertmanager

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/sink"
)

// Alertmanager is a [sink.EventDestination]. An event only says which incident to look at: the incident is sent as it now stands.
type Alertmanager struct {
	URL    *url.URL
	Client *http.Client
	// Resend is how often every open incident goes again, since Alertmanager forgets on restart. The default is a minute.
	Resend time.Duration
	// Console, if set, is the console's address, for a link in each alert.
	Console string
	State   sink.Resync
	// Settle waits briefly while a hub reads its backlog, which may close what now looks open.
	Settle func(context.Context)
}

func (a *Alertmanager) resendEvery() time.Duration { return cmp.Or(a.Resend, time.Minute) }

func (a *Alertmanager) labels(incident *alert.Incident) map[string]string {
	return labelsOf(incident, phaseOf(incident), a.State.Options.Labels)
}

func (a *Alertmanager) firing(incident *alert.Incident) postedAlert {
	now := time.Now().UTC()
	posted := postedAlert{
		Labels:      a.labels(incident),
		Annotations: map[string]string{"summary": incident.Summary},
		StartsAt:    incident.Opened,
		// Distant enough that neither a dead daemon nor a clock still in 1970 looks like a finished rescue.
		EndsAt: now.AddDate(100, 0, 0),
	}
	if incident.Opened.After(now) {
		posted.StartsAt = now
	}
	for _, fact := range sink.Facts(incident) {
		posted.Annotations[fact.Name] = fact.Text
	}
	if a.Console != "" {
		posted.GeneratorURL = strings.TrimSuffix(a.Console, "/") + "/#incident/" + incident.ID
	}
	return posted
}

// SendEvent implements [sink.EventDestination].
func (a *Alertmanager) SendEvent(ctx context.Context, event *alert.Event) error {
	a.Settle(ctx)
	current := a.State.Current(event)
	// inUse holds the labels that must not be resolved: an old closing must not undo a new distress with the same labels.
	var inUse []map[string]string
	for _, open := range a.State.Incidents.OpenOf(alert.Casualty(current.ID)) {
		inUse = append(inUse, a.labels(&open.Incident))
	}
	labels := a.labels(&current)

	var alerts []postedAlert
	switch {
	case current.State != alert.Closed:
		alerts = append(alerts, a.firing(&current))
		inUse = append(inUse, labels)
	case hasExpired(&current) && !holds(inUse, labels):
		inUse = append(inUse, labels)
		if event.Data.State == alert.Closed {
			var err error
			alerts, err = a.expire(ctx, &current)
			if err != nil {
				return err
			}
		}
	}
	for _, former := range a.labelsUpTo(event, &current) {
		if !holds(inUse, former) {
			inUse = append(inUse, former)
			alerts = append(alerts, a.resolveFormer(&current, former))
		}
	}
	return a.post(ctx, alerts)
}

// hasExpired reports whether an incident was closed only because this daemon no longer heard it. No other daemon shares a drill.
func hasExpired(incident *alert.Incident) bool {
	return incident.Closed != nil && incident.Closed.Expired && !incident.Drill
}

func holds(sets []map[string]string, labels map[string]string) bool {
	return slices.ContainsFunc(sets, func(set map[string]string) bool { return maps.Equal(set, labels) })
}

// labelsUpTo gives the labels under which an incident may have been firing at an event, or just before it.
func (a *Alertmanager) labelsUpTo(event *alert.Event, current *alert.Incident) []map[string]string {
	incident, own := &event.Data, a.State.Options.Labels
	phases := []phase{phaseOf(incident)}
	if event.Previous.Levels&a.State.Options.Levels != 0 {
		phases = append(phases, phaseAt(event.Previous))
	}
	var sets []map[string]string
	for _, at := range phases {
		sets = append(sets, labelsOf(incident, at, own))
		// An earlier release had no label fix, and its store does not say whether a step had a position.
		// So once a phase is over, the labels that it would have with a position are resolved too.
		closedForGood := current.State == alert.Closed && !hasExpired(current)
		if closedForGood || at.withPosition() != phaseOf(current).withPosition() {
			sets = append(sets, labelsOf(incident, at.withPosition(), own))
		}
	}
	if event.FormerLabels != nil {
		sets = append(sets, labelsOf(incident, phaseOf(incident), event.FormerLabels))
	}
	return sets
}

// resolveFormer ends the alert that an incident had under other labels. A pager shows that as "resolved", which must not read as a rescue.
func (a *Alertmanager) resolveFormer(incident *alert.Incident, labels map[string]string) postedAlert {
	former := resolved(a.firing(incident))
	former.Labels = labels
	if incident.State != alert.Closed {
		former.Annotations["summary"] = "STILL OPEN, under a newer alert. " + incident.Summary
	}
	return former
}

// Check implements [sink.Destination]. With nothing open it posts an empty list, which still proves the link.
func (a *Alertmanager) Check(ctx context.Context) (time.Duration, error) {
	a.Settle(ctx)
	if a.State.Done() {
		a.State.Begin()
	}
	var alerts []postedAlert
	for _, incident := range a.State.Next(alertsInOneRequest) {
		alerts = append(alerts, a.firing(&incident))
	}
	if err := a.post(ctx, alerts); err != nil || !a.State.Done() {
		return 0, err
	}
	return a.resendEvery(), nil
}

// Close implements [sink.Destination].
func (a *Alertmanager) Close() error {
	a.Client.CloseIdleConnections()
	return nil
}
