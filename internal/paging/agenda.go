package paging

import "time"

// agenda spares a pager from looking at every incident for each page. An incident about which nothing is
// owed rests, until it changes, some sink's people are told of it, or a time comes that it waits for.
type agenda struct {
	// awake holds the incidents to look at.
	awake map[string]bool
	// restsUntil holds those that wait for a time, and firstWaking is no later than the earliest of these.
	restsUntil  map[string]time.Time
	firstWaking time.Time
}

func newAgenda() agenda { return agenda{awake: map[string]bool{}, restsUntil: map[string]time.Time{}} }

func (a *agenda) wake(id string) {
	a.awake[id] = true
	delete(a.restsUntil, id)
}

// rest takes the zero time for an incident that waits for none.
func (a *agenda) rest(id string, until time.Time) {
	delete(a.awake, id)
	delete(a.restsUntil, id)
	if until.IsZero() {
		return
	}
	a.restsUntil[id] = until
	a.firstWaking = sooner(a.firstWaking, until)
}

// sooner gives the earlier of two times. The zero time stands for never.
func sooner(a, b time.Time) time.Time {
	if a.IsZero() || (!b.IsZero() && b.Before(a)) {
		return b
	}
	return a
}

// wakeDue wakes those whose time has come.
func (a *agenda) wakeDue(now time.Time) {
	if a.firstWaking.IsZero() || a.firstWaking.After(now) {
		return
	}
	a.firstWaking = time.Time{}
	for id, until := range a.restsUntil {
		if !until.After(now) {
			a.wake(id)
		} else {
			a.firstWaking = sooner(a.firstWaking, until)
		}
	}
}

// touch has every pager look at an incident again.
func (c *Chain) touch(id string) {
	for _, p := range c.pagers {
		p.agenda.wake(id)
	}
}

// touchAll is for a change of the chain's sinks, which changes whose turn it is.
func (c *Chain) touchAll() {
	for id := range c.incidents {
		c.touch(id)
	}
}
