package daemon

import (
	"fmt"
	"time"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/downtime"
	"github.com/shorewatch/shorewatch/internal/paging"
)

// history is what a receiver's present status does not show. It is kept in the store.
type history struct {
	// HasHeard is set once it has given a sentence.
	HasHeard bool           `json:"has_heard,omitempty"`
	Downtime downtime.Tally `json:"downtime,omitzero"`
	// Outages counts those that make up Downtime, and LastReason explains the latest.
	Outages    int    `json:"outages,omitempty"`
	LastReason string `json:"last_reason,omitempty"`
	IsDown     bool   `json:"is_down,omitempty"`
	// QuietFor is how long it has been listened to since its last sentence, so that a restart does not make a silent receiver look well.
	QuietFor     time.Duration `json:"quiet_for,omitempty"`
	lastSentence time.Time
}

// after gives the history after a span in which the receiver had a status.
func (h history) after(span time.Duration, status ingest.InputStatus) history {
	h.HasHeard = h.HasHeard || !status.LastSentence.IsZero()
	if !status.LastSentence.Equal(h.lastSentence) && !status.LastSentence.IsZero() {
		h.QuietFor, h.lastSentence = 0, status.LastSentence
	} else if status.Up || status.Silent {
		h.QuietFor += span
	}
	if status.Up {
		h.Downtime.Up(span)
	} else {
		h.Downtime.Down(span, paging.FaultAfter)
		h.LastReason = status.Reason
		if !h.IsDown {
			h.Outages++
		}
	}
	h.IsDown = !status.Up
	if h.Downtime.Total == 0 {
		h.Outages, h.LastReason = 0, ""
	}
	return h
}

// keepsFailing reports whether the receiver is not to be trusted even while it is up. After a single outage it is trusted at once.
func (h history) keepsFailing() bool { return h.Downtime.IsLong && h.Outages > 1 }

func (h history) failures() string {
	return fmt.Sprintf("it is up now, but was down %d times in a row, the last time with: %s", h.Outages, h.LastReason)
}
