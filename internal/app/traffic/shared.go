package traffic

import (
	"bytes"
	"cmp"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	// MaxShared is how many numbers that were heard in two places are followed.
	MaxShared = 2000
	// maxNumbers is how many numbers' last reports are kept, and firstSweep how many before the old ones are first forgotten.
	maxNumbers = 50_000
	firstSweep = 1024
	// untimedGap is the seconds taken to lie between two reports of one number, in a log without times.
	untimedGap = 20
)

// Shared is a number that several transmitters were using at once.
type Shared struct {
	MMSI classify.MMSI `json:"mmsi"`
	// Names belong to the number: AIS sends a name without a position.
	Names []string `json:"names,omitempty"`
	// Places has one for each transmitter, the most heard first. ApartNM is between the first two.
	Places    []SharedPlace `json:"places"`
	ApartNM   float64       `json:"apart_nm"`
	LastHeard time.Time     `json:"last_heard,omitzero"`
}

// SharedPlace is where one of a shared number's transmitters last was.
type SharedPlace struct {
	alert.Point
	Count     int       `json:"count"`
	LastHeard time.Time `json:"last_heard,omitzero"`
}

// SharedNumbers finds the numbers that several transmitters use. The zero value is ready, and safe for concurrent use.
// A known number's message costs no allocation, unless it is the first from a second place.
type SharedNumbers struct {
	mu      sync.Mutex
	numbers map[classify.MMSI]lastReport
	sweepAt int
	// split has the numbers that were heard in two places. Most of them only had a bad fix, and leave again.
	split map[classify.MMSI]*splitNumber
}

// lastReport is what is kept of every number.
type lastReport struct {
	sighting
	names            [2][20]byte // the latest two that differ
	located, isSplit bool
}

// tellsOfSharing leaves out an aircraft, which outruns any ship's reach, and a long-range report, which can be hours old.
func tellsOfSharing(messageType int) bool {
	return messageType != aircraftReport && messageType != longRangeReport
}

// noteSecondPlace starts the search for a number that is first heard out of reach of its last position.
func (t *Table) noteSecondPlace(tx *transmitter, now sighting) {
	last := sighting{lat: tx.lat, lon: tx.lon, seconds: tx.fixed, untimed: tx.untimed}
	if tx.mayBeShared || tx.invalid || !tx.exact || tx.aircraft || last.reaches(now) {
		return
	}
	tx.mayBeShared = true
	t.Shared.recall(tx.mmsi, lastReport{sighting: last, located: true, names: [2][20]byte{tx.name}}, now)
}

// recall takes a number's last report, which Observe was not shown.
func (s *SharedNumbers) recall(mmsi classify.MMSI, last lastReport, now sighting) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.makeRoom(now)
	s.numbers[mmsi] = last
}

// Observe takes any message.
func (s *SharedNumbers) Observe(m *alert.Message) {
	if m.DSC != nil || !tellsOfSharing(m.AIS.Type()) {
		return
	}
	var text [64]byte
	name := m.AIS.AppendName(text[:0])
	lat, lon, located := m.AIS.Position()
	if !located && len(name) == 0 {
		return
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	mmsi := m.Sender.MMSI
	last, known := s.numbers[mmsi]
	now := sighting{lat: millionths(lat), lon: millionths(lon), seconds: m.Time.Unix(), untimed: m.Time.IsZero()}
	if now.untimed {
		now.seconds = last.seconds + untimedGap
	}
	if !known {
		s.makeRoom(now)
		last.seconds, last.isSplit = now.seconds, s.split[mmsi] != nil
	}
	last.addName(name)
	hasJumped := located && last.located && last.isRecentAt(now) && !last.reaches(now)
	if hasJumped || last.isSplit {
		last.isSplit = s.follow(mmsi, &last, now, located)
	}
	if located {
		last.sighting, last.located = now, true
	}
	s.numbers[mmsi] = last
}

func (r *lastReport) addName(text []byte) {
	var name [20]byte
	if copy(name[:], text) > 0 && name != r.names[0] {
		r.names[0], r.names[1] = name, r.names[0]
	}
}

// makeRoom forgets the numbers that have not been heard lately, whenever the table has doubled.
// If it is still too full it starts again, since two reports are enough to find a number in two places.
func (s *SharedNumbers) makeRoom(now sighting) {
	if s.numbers == nil {
		s.numbers, s.split, s.sweepAt = map[classify.MMSI]lastReport{}, map[classify.MMSI]*splitNumber{}, firstSweep
	}
	if len(s.numbers) < s.sweepAt {
		return
	}
	maps.DeleteFunc(s.numbers, func(_ classify.MMSI, last lastReport) bool { return !last.isRecentAt(now) })
	if len(s.numbers) > maxNumbers*9/10 {
		clear(s.numbers)
	}
	s.sweepAt = min(max(firstSweep, 2*len(s.numbers)), maxNumbers)
}

// follow takes a message of a number that has been in two places, and reports whether it is still worth following.
func (s *SharedNumbers) follow(mmsi classify.MMSI, last *lastReport, now sighting, located bool) bool {
	number := s.split[mmsi]
	if number == nil {
		number = s.addSplit(mmsi)
		if last.located {
			number.add(last.sighting)
		}
	}
	for i := range last.names {
		addName(&number.names, bytes.TrimRight(last.names[i][:], "\x00"))
	}
	if located {
		number.add(now)
	}
	if len(number.trails) < 2 && number.proven == nil {
		delete(s.split, mmsi)
		return false
	}
	return true
}

// addSplit makes room by forgetting a number, if it can one that is not proven to be shared.
func (s *SharedNumbers) addSplit(mmsi classify.MMSI) *splitNumber {
	if len(s.split) >= MaxShared {
		var forgotten classify.MMSI
		for other, number := range s.split {
			forgotten = other
			if number.proven == nil {
				break
			}
		}
		delete(s.split, forgotten)
	}
	s.split[mmsi] = new(splitNumber)
	return s.split[mmsi]
}

// List gives the shared numbers by MMSI, and whether the limit was reached.
func (s *SharedNumbers) List() (list []Shared, full bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for mmsi, number := range s.split {
		if number.proven != nil {
			list = append(list, number.describe(mmsi))
		}
	}
	slices.SortFunc(list, func(a, b Shared) int { return cmp.Compare(a.MMSI, b.MMSI) })
	return list, len(list) >= MaxShared-1 // one place is always being tried for
}

func (n *splitNumber) describe(mmsi classify.MMSI) Shared {
	shared := Shared{MMSI: mmsi, Names: slices.Sorted(slices.Values(n.names))}
	for _, proven := range n.proven {
		place := SharedPlace{Point: proven.point(), Count: proven.fixes}
		if !proven.untimed {
			place.LastHeard = time.Unix(proven.seconds, 0).UTC()
		}
		if place.LastHeard.After(shared.LastHeard) {
			shared.LastHeard = place.LastHeard
		}
		shared.Places = append(shared.Places, place)
	}
	slices.SortStableFunc(shared.Places, func(a, b SharedPlace) int { return cmp.Compare(b.Count, a.Count) })
	shared.ApartNM = math.Round(shared.Places[0].Range(shared.Places[1].Point)*10) / 10
	return shared
}
