package silence

import (
	"sync/atomic"

	"github.com/shorewatch/shorewatch/ingest"
)

// Heard is the most that an input has heard in a span of time.
type Heard uint32

// The amounts, from least to most.
const (
	Nothing Heard = iota
	// OneShip is the same sender as before, and no other.
	OneShip
	// Traffic is another sender than before, or a fixed station.
	Traffic
)

// The AIS messages that only fixed stations send.
const baseStationReport, aidToNavigationReport = 4, 21

// Meter notes what an input hears. One goroutine calls Observe, and another Take.
type Meter struct {
	heard      atomic.Uint32
	lastSender uint32
}

// Observe takes every message. Only AIS from the air counts: without an antenna,
// a transponder still gives its own reports, and its GPS sentences.
func (m *Meter) Observe(message *ingest.Message) {
	if message.DSC != nil || message.Own {
		return
	}
	sender, kind := message.AIS.MMSI(), message.AIS.Type()
	heard := OneShip
	if sender != m.lastSender || kind == baseStationReport || kind == aidToNavigationReport {
		heard = Traffic
	}
	m.lastSender = sender
	if Heard(m.heard.Load()) < heard {
		m.heard.Store(uint32(heard))
	}
}

// Take gives what has been heard since it was last called.
func (m *Meter) Take() Heard { return Heard(m.heard.Swap(uint32(Nothing))) }
