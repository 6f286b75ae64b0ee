package traffic

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	// MaxInvalid is how many invalid identities an audit keeps.
	MaxInvalid = 10_000
	maxNames   = 32
	// evictionSample entries are looked at to find a rare one, so a flood of new ones stays cheap.
	evictionSample = 8
)

// Invalid is an invalid identity and what was heard under it.
type Invalid struct {
	MMSI       classify.MMSI     `json:"mmsi"`
	Identity   classify.Identity `json:"identity"`
	Reason     string            `json:"reason"`
	Count      int               `json:"count"`
	Names      []string          `json:"names,omitempty"`
	Callsigns  []string          `json:"callsigns,omitempty"`
	Stations   []string          `json:"stations,omitempty"`
	Position   *alert.Point      `json:"position,omitempty"`
	FirstHeard time.Time         `json:"first_heard,omitzero"`
	LastHeard  time.Time         `json:"last_heard,omitzero"`
	// SuggestedFlags are the countries that issued the call signs.
	SuggestedFlags []string `json:"suggested_flags,omitempty"`
}

// Audit gathers the invalid identities that were heard. The zero value is ready, and safe for concurrent use.
type Audit struct {
	Mismatches Mismatches

	mu        sync.Mutex
	heard     map[classify.MMSI]*Invalid
	forgotten int
}

// Observe takes any message.
func (a *Audit) Observe(m *alert.Message) {
	a.Mismatches.Observe(m)
	if isInvalid(m.Sender.Identity.Class) {
		a.count(m, m.Sender)
	}
	if m.Casualty.Identity.Problem != classify.NoProblem && m.Casualty != m.Sender {
		a.count(m, m.Casualty)
	}
}

func (a *Audit) count(m *alert.Message, party alert.Party) {
	a.mu.Lock()
	defer a.mu.Unlock()
	entry := a.heard[party.MMSI]
	if entry == nil {
		entry = a.add(party.MMSI)
		entry.FirstHeard = m.Time.UTC()
	}
	entry.Count++
	entry.Identity = party.Identity
	entry.LastHeard = m.Time.UTC()
	addName(&entry.Stations, m.Station)
	var lat, lon float64
	var located bool
	if call := m.DSC; call == nil {
		var text [64]byte
		addName(&entry.Names, m.AIS.AppendName(text[:0]))
		addName(&entry.Callsigns, m.AIS.AppendCallsign(text[:0]))
		lat, lon, located = m.AIS.Position()
	} else if party == m.Casualty || !call.Kind.HasCasualty() {
		lat, lon = call.Position.Degrees()
		located = call.Position.Known
	}
	if located {
		if entry.Position == nil {
			entry.Position = new(alert.Point)
		}
		entry.Position.Lat, entry.Position.Lon = lat, lon
	}
}

func addName[T string | []byte](names *[]string, name T) {
	if len(name) > 0 && len(*names) < maxNames && !slices.ContainsFunc(*names, func(known string) bool { return known == string(name) }) {
		*names = append(*names, string(name))
	}
}

// add makes room by forgetting a seldom heard identity: those are corrupt frames, not ships to chase.
func (a *Audit) add(mmsi classify.MMSI) *Invalid {
	if a.heard == nil {
		a.heard = map[classify.MMSI]*Invalid{}
	}
	var entry *Invalid
	if len(a.heard) < MaxInvalid {
		entry = new(Invalid)
	} else {
		seen := 0
		for _, other := range a.heard {
			if entry == nil || other.Count < entry.Count {
				entry = other
			}
			seen++
			if seen == evictionSample {
				break
			}
		}
		delete(a.heard, entry.MMSI)
		a.forgotten++
	}
	*entry = Invalid{MMSI: mmsi}
	a.heard[mmsi] = entry
	return entry
}

func (e *Invalid) snapshot() Invalid {
	copied := *e
	copied.Reason = e.Identity.Reason()
	if e.Identity.Class.IsGroup() {
		copied.Reason = "it is a group's number, which is for calling the group and must not transmit"
	}
	copied.SuggestedFlags = suggestedFlags(e.Callsigns)
	if e.Position != nil {
		copied.Position = new(*e.Position)
	}
	return copied
}

// Get gives what was heard under one identity, or nil.
func (a *Audit) Get(mmsi classify.MMSI) *Invalid {
	a.mu.Lock()
	defer a.mu.Unlock()
	if entry := a.heard[mmsi]; entry != nil {
		return new(entry.snapshot())
	}
	return nil
}

// List gives the identities, the most heard first, and how many were forgotten for want of room.
func (a *Audit) List() (list []Invalid, forgotten int) {
	a.mu.Lock()
	forgotten = a.forgotten
	list = make([]Invalid, 0, len(a.heard))
	for _, entry := range a.heard {
		list = append(list, entry.snapshot())
	}
	a.mu.Unlock()
	slices.SortFunc(list, func(a, b Invalid) int { return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.MMSI, b.MMSI)) })
	return list, forgotten
}
