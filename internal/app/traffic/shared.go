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
	// names has the latest two that differ. They are kept apart, so that what every position needs fits in the processor's cache.
	names   map[classify.MMSI][2]shipName
	sweepAt int
	// split has the numbers that were heard in two places. Most of them only had a bad fix, and leave again.
	split map[classify.MMSI]*splitNumber
}

// lastReport is what is kept of every number.
type lastReport struct {
	sighting
	located, isSplit bool
}

// shipName is padded with zeros.
type shipName [20]byte

// Observe takes any message.
func (s *SharedNumbers) Observe(m *alert.Message) {
	// An aircraft outruns any ship's reach, and a long-range report can be hours old.
	if m.DSC != nil || m.AIS.Type() == aircraftReport || m.AIS.Type() == longRangeReport {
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
	now := sighting{lat: millionths(lat), lon: millionths(lon), seconds: uint32(m.Time.Unix()), untimed: m.Time.IsZero()}
	if now.untimed {
		now.seconds = last.seconds + untimedGap
	}
	if !known {
		s.makeRoom(now)
		last.seconds, last.isSplit = now.seconds, s.split[mmsi] != nil
	}
	if len(name) > 0 {
		s.noteName(mmsi, name)
	}
	hasJumped := located && last.located && last.isRecentAt(now) && !last.reaches(now)
	if hasJumped || last.isSplit {
		last.isSplit = s.follow(mmsi, &last, now, located)
	}
	if located {
		last.sighting, last.located = now, true
	}
	s.numbers[mmsi] = last
}

func (s *SharedNumbers) noteName(mmsi classify.MMSI, text []byte) {
	var name shipName
	copy(name[:], text)
	if latest := s.names[mmsi][0]; name != latest {
		s.names[mmsi] = [2]shipName{name, latest}
	}
}

// makeRoom forgets the numbers that have not been heard lately, whenever the table has doubled.
// If it is still too full it starts again, since two reports are enough to find a number in two places.
func (s *SharedNumbers) makeRoom(now sighting) {
	if s.numbers == nil {
		s.numbers, s.names = map[classify.MMSI]lastReport{}, map[classify.MMSI][2]shipName{}
		s.split, s.sweepAt = map[classify.MMSI]*splitNumber{}, firstSweep
	}
	if len(s.numbers) < s.sweepAt {
		return
	}
	maps.DeleteFunc(s.numbers, func(_ classify.MMSI, last lastReport) bool { return !last.isRecentAt(now) })
	if len(s.numbers) > maxNumbers*9/10 {
		clear(s.numbers)
	}
	maps.DeleteFunc(s.names, func(mmsi classify.MMSI, _ [2]shipName) bool {
		_, isKept := s.numbers[mmsi]
		return !isKept
	})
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
	for _, name := range s.names[mmsi] {
		addName(&number.names, bytes.TrimRight(name[:], "\x00"))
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
			place.LastHeard = time.Unix(int64(proven.seconds), 0).UTC()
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
