package traffic

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
)

// MaxMismatches is how many ships with a mismatch are kept.
const MaxMismatches = 1000

// Mismatch is a ship whose call sign and MID name different administrations.
// Its identity is valid: often the ship has changed flag, and only one of the two was changed in its AIS.
type Mismatch struct {
	MMSI            classify.MMSI `json:"mmsi"`
	Country         string        `json:"country"`
	Callsign        string        `json:"callsign"`
	CallsignCountry string        `json:"callsign_country"`
	Name            string        `json:"name,omitempty"`
	Count           int           `json:"count"`
	LastHeard       time.Time     `json:"last_heard,omitzero"`
}

// Mismatches gathers the ships with a mismatch. The zero value is ready, and safe for concurrent use.
type Mismatches struct {
	mu    sync.Mutex
	heard map[classify.MMSI]*Mismatch
	// Class B sends its name just before its call sign, in a message of its own.
	lastNamed classify.MMSI
	lastName  []byte
}

// Observe takes any message.
func (s *Mismatches) Observe(m *alert.Message) {
	if m.DSC != nil || m.Sender.Identity.Class != classify.Ship {
		return
	}
	if kind := m.AIS.Type(); kind == 5 || kind == 24 {
		s.observeStatic(m)
	}
}

func (s *Mismatches) observeStatic(m *alert.Message) {
	var nameBuffer, callSignBuffer [32]byte
	name, callSign := m.AIS.AppendName(nameBuffer[:0]), m.AIS.AppendCallsign(callSignBuffer[:0])
	issuer, _ := classify.CallSignCountry(string(callSign))
	differs := issuer != "" && !classify.SameAdministration(m.Sender.Identity.Country(), issuer)

	s.mu.Lock()
	defer s.mu.Unlock()
	if len(name) > 0 {
		s.lastNamed, s.lastName = m.Sender.MMSI, append(s.lastName[:0], name...)
	}
	entry := s.heard[m.Sender.MMSI]
	if differs {
		if entry == nil {
			entry = s.add(m.Sender)
		}
		if entry.Callsign != string(callSign) {
			entry.Callsign, entry.CallsignCountry = string(callSign), issuer
		}
		entry.Count++
		entry.LastHeard = m.Time.UTC()
	}
	if entry != nil && s.lastNamed == entry.MMSI && entry.Name != string(s.lastName) {
		entry.Name = string(s.lastName)
	}
}

// add makes room by forgetting a ship at random. One that is still there comes back with its next message.
func (s *Mismatches) add(sender alert.Party) *Mismatch {
	if s.heard == nil {
		s.heard = map[classify.MMSI]*Mismatch{}
	}
	for mmsi := range s.heard {
		if len(s.heard) < MaxMismatches {
			break
		}
		delete(s.heard, mmsi)
	}
	entry := &Mismatch{MMSI: sender.MMSI, Country: sender.Identity.Country()}
	s.heard[sender.MMSI] = entry
	return entry
}

// List gives the ships by MMSI, and whether the limit was reached.
func (s *Mismatches) List() (list []Mismatch, full bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, entry := range s.heard {
		// A boat without a call sign often sends its name instead, and VEGA would be Canadian.
		isName := !strings.ContainsAny(entry.Callsign, "0123456789") && strings.Contains(entry.Name, entry.Callsign)
		if !isName {
			list = append(list, *entry)
		}
	}
	slices.SortFunc(list, func(a, b Mismatch) int { return cmp.Compare(a.MMSI, b.MMSI) })
	return list, len(s.heard) == MaxMismatches
}

// suggestedFlags gives the countries that issued the call signs heard under an invalid identity.
func suggestedFlags(callSigns []string) (countries []string) {
	for _, callSign := range callSigns {
		if country, _ := classify.CallSignCountry(callSign); country != "" && !slices.Contains(countries, country) {
			countries = append(countries, country)
		}
	}
	return countries
}
