// Package downtime adds up the outages of something that may come and go, so that many short ones count as one long one.
package downtime

import "time"

// upPerDown is how much time up makes good a unit of time down.
// So the total grows for whatever is down for more than a third of the time.
const upPerDown = 2

// Tally is the downtime that has not been made good yet. Its zero value has none, and its JSON form is kept in the store.
type Tally struct {
	Total time.Duration `json:"total"`
	// IsLong is set from when Total reaches its limit until all of it is made good.
	IsLong bool `json:"long,omitempty"`
}

// Down counts a span of downtime. The total stops at limit, so that a long outage is soon made good.
func (t *Tally) Down(span, limit time.Duration) {
	t.Total = min(t.Total+span, limit)
	t.IsLong = t.IsLong || t.Total == limit
}

// Up counts a span in which all was well.
func (t *Tally) Up(span time.Duration) {
	t.Total = max(t.Total-span/upPerDown, 0)
	t.IsLong = t.IsLong && t.Total > 0
}
