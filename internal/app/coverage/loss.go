package coverage

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

const (
	judgedAfterDays = 2
	// An input that usually reaches less than leastJudgedMiles has no range to lose.
	leastJudgedMiles = 5
	// No single antenna keeps up a reach of mergedMiles.
	mergedMiles = 130

	// A transmitter is distant beyond a third of the usual reach, and always beyond distantMiles.
	// So however long ducting has lasted, an input that falls back to an ordinary range has no fault.
	distantMiles = 15
	// Until it has settled, an input may never have known anything but ducting.
	earlyDistantMiles = 7
	// Fixed transmitters within siteMiles of each other may share a mast, and fail together.
	siteMiles = 2

	// A spell is a loss after fixedLostAfter if fixed transmitters at two sites are missing.
	fixedLostAfter = 3 * time.Hour
	// Otherwise the sea may just be empty. It then takes twice the longest time without distant ships, and at least shipsLostAfter.
	shipsLostAfter = 6 * time.Hour
	// Until a whole week is known, it may be empty for a weekend.
	weekDays, weekend = 8, 3 * day

	namedInFault = 3
)

// spell is an unbroken run of periods in which next to nothing distant was heard.
type spell struct {
	Since time.Time `json:"since"`
	// Reaches are held back until the spell has proved harmless, so that a fault is never learned as usual.
	Reaches []byte `json:"reaches,omitempty"`
	IsLoss  bool   `json:"is_loss,omitempty"`
	// Missing has the distant fixed transmitters that are always heard, and were not in the last period.
	Missing []Transmitter `json:"missing,omitempty"`
	// MissingFor is how long those have been at two sites or more.
	MissingFor time.Duration `json:"missing_for,omitempty"`

	// heardFar is set after one good period in a loss. That may be luck, so it takes a second to end it.
	heardFar bool
}

// isMerged reports whether the input is a feed from several receivers. Those come and go, and no range is theirs in common.
func (l *Learner) isMerged() bool {
	return l.IsLongRange || l.MixedShare > 0.5 || l.UsualReach > mergedMiles
}

func (l *Learner) isJudged() bool { return l.UsualReach >= leastJudgedMiles && !l.isMerged() }

// distant gives the range from which a transmitter shows that the antenna works. It is whole miles, as Reaches are.
func (l *Learner) distant() float64 {
	if len(l.Days) <= settledDays {
		return math.Round(min(l.UsualReach/3, earlyDistantMiles))
	}
	return math.Round(min(l.UsualReach/3, distantMiles))
}

func (l *Learner) isDistant(at geo.Point) bool {
	miles := l.milesTo(at)
	return math.Round(miles) >= l.distant() && miles <= farthestMiles
}

// hearsFar reports whether a period shows that the antenna works. Any two distant transmitters do.
// One alone may have a wrong position, or be on a mountain, so it must be a fixed one whose fellows are not lost.
func (l *Learner) hearsFar(heard Heard) bool {
	count, hasFixed := 0, false
	for _, t := range heard.Transmitters {
		if l.isDistant(t.Point) {
			count++
			hasFixed = hasFixed || l.Fixed[t.MMSI] != nil
		}
	}
	return count >= 2 || (hasFixed && !areAtTwoSites(l.missingFrom(heard)))
}

// missingFrom gives the distant fixed transmitters that are always heard, but were not. The nearest is first.
func (l *Learner) missingFrom(heard Heard) (missing []Transmitter) {
	for mmsi, f := range l.Fixed {
		isHeard := func(t Transmitter) bool { return t.MMSI == mmsi }
		if f.isAlwaysHeard() && l.isDistant(f.Point) && !slices.ContainsFunc(heard.Transmitters, isHeard) {
			missing = append(missing, f.Transmitter)
		}
	}
	slices.SortFunc(missing, func(a, b Transmitter) int {
		return cmp.Or(cmp.Compare(l.milesTo(a.Point), l.milesTo(b.Point)), cmp.Compare(a.MMSI, b.MMSI))
	})
	return missing
}

func areAtTwoSites(transmitters []Transmitter) bool {
	return slices.ContainsFunc(transmitters, func(t Transmitter) bool { return t.Range(transmitters[0].Point) > siteMiles })
}

func (l *Learner) prolongSpell(heard Heard, now time.Time) {
	if l.Spell == nil {
		l.Spell = &spell{Since: now.Add(-Period).UTC()}
	}
	s := l.Spell
	s.Missing, s.heardFar = l.missingFrom(heard), false
	if s.IsLoss {
		return
	}
	s.Reaches = append(s.Reaches, byte(math.Round(l.reach)))
	length := time.Duration(len(s.Reaches)) * Period
	s.MissingFor += Period
	if !areAtTwoSites(s.Missing) {
		s.MissingFor = 0
	}
	s.IsLoss = s.MissingFor >= fixedLostAfter || length >= l.emptySeaLimit()
}

// emptySeaLimit gives the longest time without distant ships that is not yet a loss of range.
func (l *Learner) emptySeaLimit() time.Duration {
	var lull, longest time.Duration
	distant := byte(l.distant())
	for _, miles := range l.Reaches {
		lull += Period
		if miles >= distant {
			lull = 0
		}
		longest = max(longest, lull)
	}
	if len(l.Days) < weekDays {
		return max(2*longest, weekend)
	}
	return max(2*longest, shipsLostAfter)
}

// endSpell learns a spell that was only a quiet time.
func (l *Learner) endSpell() {
	if l.Spell != nil && !l.Spell.IsLoss {
		for _, miles := range l.Spell.Reaches {
			l.learnReach(miles)
		}
	}
	l.Spell = nil
}

// HasLostRange reports whether the input has a fault. It lasts until distant transmitters are heard again.
func (l *Learner) HasLostRange() bool { return l.Spell != nil && l.Spell.IsLoss }

// Loss says what was lost and since when, or is "".
func (l *Learner) Loss() string {
	if !l.HasLostRange() {
		return ""
	}
	text := fmt.Sprintf("since %s it has heard next to nothing beyond %.0f nm, though it usually reaches %.0f nm",
		plaintext.Clock(l.Spell.Since), l.distant(), l.UsualReach)
	missing := l.Spell.Missing
	var names []string
	for _, t := range missing[:min(len(missing), namedInFault)] {
		names = append(names, fmt.Sprintf("%s at %.0f nm", t.MMSI, l.milesTo(t.Point)))
	}
	if len(missing) > namedInFault {
		names = append(names, fmt.Sprintf("and %d more", len(missing)-namedInFault))
	}
	if len(names) > 0 {
		text += " (fixed transmitters lost: " + strings.Join(names, ", ") + ")"
	}
	return text + ": check the antenna, its cable and its connectors"
}

// Limit gives the range beyond which the input can hardly have heard a beacon, or 0 if that is not known.
// It is twice the farthest that it hears in any direction, usually or lately, so it grows at once with ducting.
func (l *Learner) Limit() (miles float64) {
	if !l.isJudged() || len(l.Days) == 0 {
		return 0
	}
	usual, yesterday := l.usualOutline(), l.Days[len(l.Days)-1]
	return 2 * max(slices.Max(usual[:]), slices.Max(yesterday[:]), slices.Max(l.Today[:]))
}
