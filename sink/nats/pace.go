package nats

import (
	"time"

	"github.com/shorewatch/shorewatch/internal/coast"
)

const (
	// A cluster's work goes by publications, much more than by bytes.
	// So the stations of a large coast send larger batches, to stay near coastRate a second between them.
	coastRate      = 500
	shortestLinger = 200 * time.Millisecond
	longestLinger  = 2 * time.Second

	// Stations with a backlog hold back until about coastQueue batches wait in NATS, since a signal has to pass through the same queues.
	coastQueue          = 16
	longestBacklogPause = time.Second

	staleAfterOnLargeCoast = 10 * time.Second
)

// pace works out how long a station waits between batches of traffic. Stations need not agree on anything:
// JetStream numbers the batches of the whole coast, so each acknowledgement shows how many others are sending.
type pace struct {
	lastSequence uint64
	// crowd is how many batches the coast sent between this station's last two.
	crowd int
	// isCrowded is set if it was large although those two were close together, so that an outage does not explain it.
	isCrowded bool
	lastAt    time.Time
	// quickest is the best round trip so far, and queued is how much longer the last batch took.
	quickest, queued time.Duration
}

// note takes an acknowledgement, and how long it took to come.
func (p *pace) note(topic coast.Topic, sequence uint64, took time.Duration) {
	const largestCrowd = 100_000 // keeps the products in pause from overflowing
	if p.quickest == 0 || took < p.quickest {
		p.quickest = took
	}
	if topic != coast.Traffic {
		return
	}
	p.queued = took - p.quickest
	if p.lastSequence > 0 && sequence > p.lastSequence {
		p.crowd = int(min(sequence-p.lastSequence-1, largestCrowd))
	}
	p.isCrowded = p.crowd > coast.LargeCoast && time.Since(p.lastAt) < took+2*longestLinger
	p.lastSequence, p.lastAt = sequence, time.Now()
}

// staleAfter gives the age at which traffic is no longer worth sending, or zero.
func (p *pace) staleAfter() time.Duration {
	if p.isCrowded {
		return staleAfterOnLargeCoast
	}
	return 0
}

func (p *pace) pause(hasBacklog bool) time.Duration {
	if hasBacklog {
		return min(p.queued*time.Duration(p.crowd)/coastQueue, longestBacklogPause)
	}
	return min(max(time.Second*time.Duration(p.crowd)/coastRate, shortestLinger), longestLinger)
}
