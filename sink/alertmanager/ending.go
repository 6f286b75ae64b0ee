package alertmanager

import (
	"context"
	"fmt"
	"maps"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// A released alert goes on firing for this many resend intervals, and at least shortestGrace.
const (
	resendsOfGrace = 3
	shortestGrace  = 5 * time.Second
)

// resolved gives the alert that ends a firing one at once.
func resolved(firing postedAlert) postedAlert {
	// An end that is still to come by Alertmanager's clock would be merged away, and the alert would fire for ever.
	firing.EndsAt = firing.StartsAt
	return firing
}

// released gives the alerts that let a firing one end after a time of grace, unless another
// daemon sends it again meanwhile. now is by Alertmanager's clock.
func (a *Alertmanager) released(firing postedAlert, now time.Time) []postedAlert {
	if firing.StartsAt.After(now) {
		firing.StartsAt = now
	}
	firing.EndsAt = now.Add(max(resendsOfGrace*a.resendEvery(), shortestGrace))
	// Of two ends, Alertmanager keeps the later unless the alert is resolved in between. It takes both from one request without notifying.
	return []postedAlert{resolved(firing), firing}
}

// expire releases an expired incident's alert: another daemon may still hear the casualty.
func (a *Alertmanager) expire(ctx context.Context, incident *alert.Incident) ([]postedAlert, error) {
	firing := a.firing(incident)
	var matchers []string
	for _, name := range []string{"alertname", "mmsi"} {
		if value, has := firing.Labels[name]; has {
			matchers = append(matchers, fmt.Sprintf("%s=%q", name, value))
		}
	}
	held, err := a.list(ctx, matchers...)
	if err != nil {
		return nil, err
	}
	if !held.available {
		return a.released(firing, held.now), nil
	}
	// Only what is firing is released: anything else would page for an incident that is over.
	var endings []postedAlert
	for _, listed := range held.alerts {
		if listed.Annotations.Incident == incident.ID || maps.Equal(listed.Labels, firing.Labels) {
			ending := firing
			ending.Labels = listed.Labels
			endings = append(endings, a.released(ending, held.now)...)
		}
	}
	return endings, nil
}
