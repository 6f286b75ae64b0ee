package traffic

import (
	"bytes"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	maxNamed = 20
	// A text shorter than this finds only a whole name.
	shortestNamePart = 3
)

// Named is a transmitter that was found by what it calls itself.
type Named struct {
	MMSI classify.MMSI `json:"mmsi"`
	alert.Vessel
	Position *alert.Position `json:"position,omitempty"`
}

// WithName finds the transmitters with a text in their name, or as their call sign. Whole matches come first.
// It holds the table for a page at a time.
func (t *Table) WithName(typed string) (found []Named) {
	wanted := []byte(strings.ToUpper(strings.TrimSpace(typed)))
	if len(wanted) == 0 {
		return nil
	}
	var whole, partly []classify.MMSI
	for first, more := int32(0), true; more; first += pageSize {
		t.mu.Lock()
		end := min(first+pageSize, t.used)
		more = end < t.used
		for slot := first; slot < end; slot++ {
			tx := t.at(slot)
			name, callsign := bytes.TrimRight(tx.name[:], "\x00"), bytes.TrimRight(tx.callsign[:], "\x00")
			isWhole := bytes.Equal(name, wanted) || bytes.Equal(callsign, wanted)
			isPart := len(wanted) >= shortestNamePart && bytes.Contains(name, wanted)
			switch {
			case !isWhole && !isPart:
			case t.slots[tx.mmsi] != slot: // a free slot still holds its last transmitter
			case isWhole:
				whole = append(whole, tx.mmsi)
			default:
				partly = append(partly, tx.mmsi)
			}
		}
		t.mu.Unlock()
	}
	slices.Sort(partly)
	all := slices.Concat(whole, partly)
	for _, mmsi := range all[:min(len(all), maxNamed)] {
		vessel, position := t.LastHeard(mmsi)
		found = append(found, Named{MMSI: mmsi, Vessel: vessel, Position: position})
	}
	return found
}
