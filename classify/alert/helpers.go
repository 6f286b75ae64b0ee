package alert

import (
	"cmp"
	"math"
	"slices"
)

const (
	// A vessel is stopped below this many knots.
	stoppedKnots = 1
	// A position of more seconds than this no longer shows that a vessel is under way there.
	currentSeconds = 600
)

// IsStopped reports whether the vessel said that it makes no way. Its crew may be ashore.
func (n Nearby) IsStopped() bool { return n.Speed != nil && *n.Speed < stoppedKnots }

// Caveats gives what must be known of a vessel before it is counted on.
func (n Nearby) Caveats() (caveats []string) {
	if n.DistressUnconfirmed {
		caveats = append(caveats, "MAY ITSELF BE IN DISTRESS")
	} else if n.InDistress {
		caveats = append(caveats, "ITSELF IN DISTRESS")
	}
	if n.IsStopped() {
		caveats = append(caveats, "stopped")
	}
	if n.InvalidIdentity {
		caveats = append(caveats, "invalid identity")
	}
	return caveats
}

// SoonestFirst gives the nearby vessels in the order to call on them: those under way by the time that they need,
// then the others by range, and last those in distress. The age of an old position counts as time needed.
func (in *Incident) SoonestFirst() []Nearby {
	return slices.SortedStableFunc(slices.Values(in.Nearby), func(a, b Nearby) int {
		return cmp.Or(cmp.Compare(a.minutesNeeded(), b.minutesNeeded()), cmp.Compare(a.RangeNM, b.RangeNM))
	})
}

func (n Nearby) minutesNeeded() int {
	switch {
	case n.InDistress:
		return math.MaxInt
	case n.MinutesAway == nil:
		return math.MaxInt - 1
	case n.AgeSeconds > currentSeconds:
		return *n.MinutesAway + n.AgeSeconds/60
	}
	return *n.MinutesAway
}
