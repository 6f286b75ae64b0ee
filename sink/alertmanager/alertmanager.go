// Package alertmanager keeps one Alertmanager's alerts in step with the open incidents.
package alertmanager

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/sink"
	"github.com/shorewatch/shorewatch/sink/internal/post"
)

const alertsInOneRequest = 200

// Alertmanager is a [sink.EventDestination]. An event only says which incident to look at: what is sent is the present.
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

type postedAlert struct {
	Labels       map[string]string `json:"labels"`
	Annotations  map[string]string `json:"annotations"`
	StartsAt     time.Time         `json:"startsAt"`
	EndsAt       time.Time         `json:"endsAt"`
	GeneratorURL string            `json:"generatorURL,omitempty"`
}

var namesAndSeverities = map[alert.Level][2]string{
	alert.Distress: {"MaritimeDistress", "critical"}, alert.Suspect: {"MaritimeSuspect", "warning"}, alert.Test: {"MaritimeTest", "info"},
}

// labelsOf gives an alert's identity, which holds nothing that differs between two hubs.
func labelsOf(in *alert.Incident, level alert.Level, kind alert.Kind, own map[string]string) map[string]string {
	labels := map[string]string{"alertname": namesAndSeverities[level][0], "severity": namesAndSeverities[level][1], "kind": kind.String()}
	if in.Drill {
		labels["alertname"] = "MaritimeDrill"
	}
	if in.MMSI != nil {
		labels["mmsi"] = in.MMSI.String()
	}
	if in.CallKey != "" {
		labels["call"] = in.CallKey
	}
	maps.Copy(labels, own)
	return labels
}

func (a *Alertmanager) labels(in *alert.Incident) map[string]string {
	return labelsOf(in, in.Level, in.Kind, a.State.Options.Labels)
}

func (a *Alertmanager) firing(in *alert.Incident, now time.Time) postedAlert {
	posted := postedAlert{
		Labels: a.labels(in), Annotations: map[string]string{"summary": in.Summary}, StartsAt: in.Opened,
		// Distant enough that neither a dead daemon nor a clock still in 1970 looks like a finished rescue.
		EndsAt: now.AddDate(100, 0, 0),
	}
	if in.Opened.After(now) {
		posted.StartsAt = now
	}
	for _, fact := range sink.Facts(in) {
		posted.Annotations[fact.Name] = fact.Text
	}
	if a.Console != "" {
		posted.GeneratorURL = strings.TrimSuffix(a.Console, "/") + "/#incident/" + in.ID
	}
	return posted
}

// SendEvent implements [sink.EventDestination].
func (a *Alertmanager) SendEvent(ctx context.Context, event *alert.Event) error {
	a.Settle(ctx)
	now, current, own := time.Now().UTC(), a.State.Current(event), a.State.Options.Labels
	var alerts []postedAlert
	if current.State != alert.Closed {
		alerts = append(alerts, a.firing(&current, now))
	}
	past := []map[string]string{labelsOf(&current, event.Data.Level, event.Data.Kind, own)}
	if previous := event.Previous; previous.Levels&a.State.Options.Levels != 0 {
		past = append(past, labelsOf(&current, previous.Level, previous.Kind, own))
	}
	if event.FormerLabels != nil {
		past = append(past, labelsOf(&current, event.Data.Level, event.Data.Kind, event.FormerLabels))
	}
	open := a.State.Incidents.OpenOf(alert.Casualty(current.ID))
	for _, labels := range slices.CompactFunc(past, maps.Equal) {
		// An old closing must not undo a new distress with the same labels.
		if !slices.ContainsFunc(open, func(r alert.Record) bool {
			return r.Incident.CallKey == current.CallKey && maps.Equal(labels, a.labels(&r.Incident))
		}) {
			resolved := a.firing(&current, now)
			// An end that is still to come by Alertmanager's clock would be merged away, and the alert would fire for ever.
			resolved.Labels, resolved.EndsAt = labels, resolved.StartsAt
			alerts = append(alerts, resolved)
		}
	}
	return a.post(ctx, alerts)
}

// Check implements [sink.Destination]. With nothing open it posts an empty list, which still proves the link.
func (a *Alertmanager) Check(ctx context.Context) (time.Duration, error) {
	if a.Settle(ctx); a.State.Done() {
		a.State.Begin()
	}
	var alerts []postedAlert
	for _, incident := range a.State.Next(alertsInOneRequest) {
		alerts = append(alerts, a.firing(&incident, time.Now().UTC()))
	}
	if err := a.post(ctx, alerts); err != nil || !a.State.Done() {
		return 0, err
	}
	return cmp.Or(a.Resend, time.Minute), nil
}

func (a *Alertmanager) post(ctx context.Context, alerts []postedAlert) error {
	const route = "/api/v2/alerts"
	body, err := json.Marshal(append([]postedAlert{}, alerts...))
	if err != nil {
		return err
	}
	target := a.URL
	if !strings.HasSuffix(target.Path, route) {
		target = target.JoinPath(route)
	}
	return post.Do(ctx, a.Client, target, http.Header{"Content-Type": {"application/json"}}, body)
}

// Close implements [sink.Destination].
func (a *Alertmanager) Close() error {
	a.Client.CloseIdleConnections()
	return nil
}
