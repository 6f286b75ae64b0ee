package alertmanager

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink"
)

// withdrawer ends the alerts of a sink that has left the configuration. It implements [sinktype.Withdrawer].
type withdrawer struct{ manager *Alertmanager }

// details is what a withdrawer needs after a restart, besides the address.
type details struct {
	Labels map[string]string `json:"labels,omitempty"`
	Levels alert.Levels      `json:"levels"`
	Areas  []string          `json:"areas,omitempty"`
	Resend time.Duration     `json:"resend,omitempty"`
}

func (w withdrawer) Receipt() sinktype.Receipt {
	a := w.manager
	address := *a.URL
	address.User, address.RawQuery = nil, "" // either may hold a secret
	saved := details{Labels: a.State.Options.Labels, Levels: a.State.Options.Levels, Areas: a.State.Options.Areas, Resend: a.Resend}
	encoded, _ := json.Marshal(saved) // every field has a JSON form
	return sinktype.Receipt{Address: address.String(), Details: encoded}
}

// recall makes a withdrawer from the receipt of an earlier run. It has none of the sink's credentials.
func recall(receipt sinktype.Receipt, incidents sink.Incidents) (sinktype.Withdrawer, error) {
	address, err := url.Parse(receipt.Address)
	if err != nil {
		return nil, err
	}
	var saved details
	if err := json.Unmarshal(receipt.Details, &saved); err != nil {
		return nil, err
	}
	return withdrawer{manager: &Alertmanager{
		URL:    address,
		Client: &http.Client{Transport: new(http.Transport)},
		Resend: saved.Resend,
		State:  sink.Resync{Options: sink.EventOptions{Labels: saved.Labels, Levels: saved.Levels, Areas: saved.Areas}, Incidents: incidents},
	}}, nil
}

func (w withdrawer) Withdraw(ctx context.Context, othersMayHold bool) error {
	a := w.manager
	defer a.Client.CloseIdleConnections()
	held, err := a.list(ctx, `alertname=~"Maritime.*"`)
	if err != nil {
		return err
	}
	if !held.available {
		held.alerts = w.presumedFiring()
	}
	for batch := range slices.Chunk(held.alerts, alertsInOneRequest/2) {
		var endings []postedAlert
		for _, listed := range batch {
			record, ours := a.State.Incidents.Get(listed.Annotations.Incident)
			if !ours {
				continue // another daemon sent it last
			}
			firing := a.firing(new(record.Incident.WithoutContacts()))
			firing.Labels = listed.Labels
			if record.Incident.State != alert.Closed {
				firing.Annotations["summary"] = "STILL OPEN, but the sink that sent this alert was removed. " + record.Incident.Summary
			}
			if othersMayHold {
				endings = append(endings, a.released(firing, held.now)...)
			} else {
				endings = append(endings, resolved(firing))
			}
		}
		if err := a.post(ctx, endings); err != nil {
			return err
		}
	}
	return nil
}

// presumedFiring gives the alerts of the open incidents, for a server that does not list what it holds.
func (w withdrawer) presumedFiring() (alerts []listedAlert) {
	open := w.manager.State
	open.Begin()
	for !open.Done() {
		for _, incident := range open.Next(alertsInOneRequest) {
			listed := listedAlert{Labels: w.manager.labels(&incident)}
			listed.Annotations.Incident = incident.ID
			alerts = append(alerts, listed)
		}
	}
	return alerts
}
