package coverage

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

const (
	// maxTransmitters is far more than one antenna hears in two periods.
	maxTransmitters = 8192
	// Two positions agree if they differ by no more than these degrees: about three miles, in middle latitudes.
	agreeLat, agreeLon = 0.05, 0.1
)

// Kind is a sort of transmitter.
type Kind string

// The kinds of transmitter whose position tells how far an antenna hears.
const (
	Ship        Kind = "ship"
	BaseStation Kind = "base_station"
	Aid         Kind = "aid_to_navigation"
)

// Transmitter is a sender at a position on which two of its reports agree.
type Transmitter struct {
	MMSI classify.MMSI `json:"mmsi"`
	Kind Kind          `json:"kind"`
	geo.Point
}

// Heard is what an input has heard in a period, or so far in one.
type Heard struct {
	Transmitters []Transmitter
	// HasReports is set if any position was reported, agreed on or not.
	HasReports bool
	// IsMixed is set if the lines named more than one receiver.
	IsMixed bool
	// IsPartial is set if there were too many senders to note, as on a national feed or in a flood of made-up ones.
	IsPartial bool
}

// Meter notes whom an input hears, and where. It is safe for concurrent use.
type Meter struct {
	mu      sync.Mutex
	senders map[uint32]*sender
	// receiver is the one that the period's last tagged line named.
	receiver string
	isMixed  bool
	// isFull ends the noting until the next period. It is read without the lock, as only the busiest feeds set it.
	isFull atomic.Bool
}

type sender struct {
	kind           Kind
	latest, agreed geo.Point
	// isHeard and hasAgreed are about the present period.
	isHeard, hasAgreed bool
}

// Observe takes every message. One from a known sender allocates nothing.
func (m *Meter) Observe(message *ingest.Message) {
	kind := kindOf(message)
	if kind == "" || m.isFull.Load() {
		return
	}
	if lat, lon, hasPosition := message.AIS.Position(); hasPosition {
		m.note(message.AIS.MMSI(), kind, geo.Point{Lat: lat, Lon: lon}, message.Station)
	}
}

func (m *Meter) note(mmsi uint32, kind Kind, at geo.Point, receiver string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if receiver != "" && receiver != m.receiver {
		m.isMixed = m.isMixed || m.receiver != ""
		m.receiver = receiver
	}
	known := m.senders[mmsi]
	if known == nil {
		m.add(mmsi, at)
		return
	}
	if math.Abs(at.Lat-known.latest.Lat) <= agreeLat && math.Abs(at.Lon-known.latest.Lon) <= agreeLon {
		known.kind, known.agreed, known.hasAgreed = kind, at, true
	}
	known.latest, known.isHeard = at, true
}

func (m *Meter) add(mmsi uint32, at geo.Point) {
	if m.senders == nil {
		m.senders = map[uint32]*sender{}
	}
	if len(m.senders) == maxTransmitters {
		m.isFull.Store(true)
		return
	}
	m.senders[mmsi] = &sender{latest: at, isHeard: true}
}

// kindOf gives "" for a message that may not have come straight from the place that it names, at about sea level:
// one that is our own, repeated or damaged, or that is from a beacon, an aircraft, a virtual aid or for satellites.
func kindOf(message *ingest.Message) Kind {
	const (
		repeatMask                  = 0b11 // of the first byte
		virtualByte, virtualMask    = 269 / 8, 0x80 >> (269 % 8)
		beaconPrefix, beaconDivisor = 97, 10_000_000
	)
	if message.DSC != nil || message.Own || message.Warnings&ingest.BadChecksum != 0 {
		return ""
	}
	data := message.AIS.Bytes()
	if len(data) == 0 || data[0]&repeatMask != 0 {
		return ""
	}
	switch message.AIS.Type() {
	case 1, 2, 3, 18, 19:
		if message.AIS.MMSI()/beaconDivisor != beaconPrefix {
			return Ship
		}
	case 4:
		return BaseStation
	case 21:
		if len(data) > virtualByte && data[virtualByte]&virtualMask == 0 {
			return Aid
		}
	}
	return ""
}

// Peek gives what has been heard so far in the period.
func (m *Meter) Peek() Heard {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.heard()
}

// Take ends the period, and gives what was heard in it.
func (m *Meter) Take() Heard {
	m.mu.Lock()
	defer m.mu.Unlock()
	heard := m.heard()
	for mmsi, s := range m.senders {
		if !s.isHeard || heard.IsPartial {
			delete(m.senders, mmsi)
		}
		s.isHeard, s.hasAgreed = false, false
	}
	m.receiver, m.isMixed = "", false
	m.isFull.Store(false)
	return heard
}

func (m *Meter) heard() Heard {
	heard := Heard{HasReports: len(m.senders) > 0, IsMixed: m.isMixed, IsPartial: m.isFull.Load()}
	for mmsi, s := range m.senders {
		if s.hasAgreed {
			heard.Transmitters = append(heard.Transmitters, Transmitter{MMSI: classify.MMSI(mmsi), Kind: s.kind, Point: s.agreed})
		}
	}
	return heard
}
