// Package coverage learns how far an AIS input usually hears, and finds when it has lost that range.
// It has no clock: the caller passes in the time.
//
// A [Meter] notes who is heard. At the end of each period of listening, a [Learner] judges the period (loss.go)
// and learns from it (learner.go). Time in which the input is down counts for neither.
package coverage

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

const (
	// Period is long enough for two reports from a ship at anchor or a buoy.
	Period = 15 * time.Minute
	// Sectors is the number of equal parts of the compass. The first begins at north.
	Sectors = 36

	day        = 24 * time.Hour
	dayPeriods = int(day / Period)
	keptDays   = 28
	// settledDays outlast a spell of ducting. Shares are averaged over this long.
	settledDays = 14

	// A position beyond farthestMiles is taken for a faulty one.
	farthestMiles = 250
	// A station that has moved by more than movedMiles learns afresh.
	movedMiles = 1

	maxFixed = 256
	// A fixed transmitter is always heard if its share of the periods is alwaysShare, and is forgotten below forgetShare.
	alwaysShare, forgetShare = 0.9, 0.02
)

// Outline is the farthest that was heard in each sector, in nautical miles.
type Outline [Sectors]float64

// Learner is what is known of one input. Its zero value is ready for use, and its exported fields are what is stored.
type Learner struct {
	// Home is where ranges are measured from. Without it, only the fixed transmitters are learned.
	Home *geo.Point `json:"home,omitempty"`
	// HasHeardAIS is set by the first report.
	HasHeardAIS bool `json:"has_heard_ais,omitempty"`
	// Days has an outline for each of the last days of listening, and Today the one that is being drawn.
	Days  []Outline `json:"days,omitempty"`
	Today Outline   `json:"today"`
	// Reaches has the reach of each period in those days, in whole miles.
	Reaches []byte                   `json:"reaches,omitempty"`
	Fixed   map[classify.MMSI]*fixed `json:"fixed,omitempty"`
	// MixedShare is the share of the periods in which several receivers were named.
	MixedShare float64 `json:"mixed_share,omitempty"`
	// UsualReach is 0 until enough has been learned.
	UsualReach float64 `json:"usual_reach,omitempty"`
	// Spell is nil while distant transmitters are heard.
	Spell *spell `json:"spell,omitempty"`
	// IsLongRange is set by the caller for an input that is configured to hear beyond one antenna's range.
	IsLongRange bool `json:"-"`

	// elapsed is how much of the present period has been listened to.
	elapsed time.Duration
	// reach is that of the last period, if hasReach is set.
	reach    float64
	hasReach bool
}

// fixed is a base station or a real aid to navigation.
type fixed struct {
	Transmitter
	// Share is the share of the periods in which it was heard. It starts from 0,
	// so that one which ducting brings in for a few days never counts as always heard.
	Share float64 `json:"share"`
}

func (f *fixed) isAlwaysHeard() bool { return f.Share >= alwaysShare }

// SetHome says where the station is, or with nil that this is not known. What was learned elsewhere is forgotten.
func (l *Learner) SetHome(home *geo.Point) {
	isSame := home == nil && l.Home == nil
	if home != nil && l.Home != nil {
		isSame = *home == *l.Home || home.Range(*l.Home) <= movedMiles
	}
	if !isSame {
		*l = Learner{Home: home}
	}
}

// Listen takes a span of time, ending now, in which the input was up.
// It reports whether a loss has come nearer, begun or ended, which a restart must not forget.
func (l *Learner) Listen(span time.Duration, now time.Time, meter *Meter) (mustSave bool) {
	l.elapsed += span
	if l.elapsed < Period {
		return false
	}
	l.elapsed = 0
	heard := meter.Take()
	l.Note(heard)
	if !l.HasHeardAIS {
		return false // a DSC radio, or a receiver that is not connected yet
	}
	if heard.IsPartial {
		return false // whoever seems to be missing may only have been left out
	}
	l.reach, l.hasReach = l.reachOf(heard), true
	if l.isJudged() && !l.hearsFar(heard) {
		mustSave = !l.HasLostRange()
		l.prolongSpell(heard, now)
		return mustSave
	}
	if l.HasLostRange() && !l.Spell.heardFar {
		l.Spell.heardFar = true
		return false
	}
	mustSave = l.Spell != nil
	l.endSpell()
	l.learnShares(heard)
	l.learnReach(byte(math.Round(l.reach)))
	return mustSave
}

// Note adds to the outline and to the list of fixed transmitters. It may be given the same again.
func (l *Learner) Note(heard Heard) {
	for _, t := range heard.Transmitters {
		miles := l.milesTo(t.Point)
		if miles > farthestMiles {
			continue
		}
		if l.Home != nil {
			sector := l.Home.Bearing(t.Point) * Sectors / 360
			l.Today[sector] = max(l.Today[sector], tenths(miles))
		}
		switch known := l.Fixed[t.MMSI]; {
		case t.Kind == Ship:
		case known != nil:
			known.Transmitter = t
		case l.Fixed == nil:
			l.Fixed = map[classify.MMSI]*fixed{t.MMSI: {Transmitter: t}}
		case len(l.Fixed) < maxFixed:
			l.Fixed[t.MMSI] = &fixed{Transmitter: t}
		}
	}
	l.HasHeardAIS = l.HasHeardAIS || heard.HasReports
}

func (l *Learner) milesTo(at geo.Point) float64 {
	if l.Home == nil {
		return 0
	}
	return l.Home.Range(at)
}

// reachOf gives a period's reach: the range of its second farthest ship, since one ship alone may have a wrong position.
func (l *Learner) reachOf(heard Heard) float64 {
	var ranges []float64
	for _, t := range heard.Transmitters {
		if miles := l.milesTo(t.Point); t.Kind == Ship && miles <= farthestMiles {
			ranges = append(ranges, miles)
		}
	}
	return secondGreatest(ranges)
}

func (l *Learner) learnShares(heard Heard) {
	weight := 1 / float64(min(len(l.Reaches)+1, settledDays*dayPeriods))
	for _, f := range l.Fixed {
		f.Share *= 1 - weight
	}
	for _, t := range heard.Transmitters {
		if f := l.Fixed[t.MMSI]; f != nil {
			f.Share += weight
		}
	}
	l.MixedShare *= 1 - weight
	if heard.IsMixed {
		l.MixedShare += weight
	}
}

// learnReach adds one period, and ends the day if that is full.
func (l *Learner) learnReach(miles byte) {
	l.Reaches = append(l.Reaches, miles)
	if len(l.Reaches)%dayPeriods != 0 {
		return
	}
	l.Days, l.Today = append(l.Days, l.Today), Outline{}
	l.Days = l.Days[max(0, len(l.Days)-keptDays):]
	l.Reaches = l.Reaches[max(0, len(l.Reaches)-keptDays*dayPeriods):]
	maps.DeleteFunc(l.Fixed, func(_ classify.MMSI, f *fixed) bool { return f.Share < forgetShare })
	switch {
	case len(l.Days) > settledDays:
		// From now on it only grows, or a connector that corrodes over months would teach its own standard.
		l.UsualReach = max(l.UsualReach, l.keptReach())
	case len(l.Days) >= judgedAfterDays:
		l.UsualReach = l.keptReach()
	}
}

// keptReach gives the range that the input keeps up without ducting: what ships give it for a third of the day
// on three days in four, or that of two fixed transmitters that it always hears.
func (l *Learner) keptReach() float64 {
	var daily, fixedRanges []float64
	for reaches := range slices.Chunk(l.Reaches, dayPeriods) {
		daily = append(daily, float64(slices.Sorted(slices.Values(reaches))[len(reaches)*2/3]))
	}
	slices.Sort(daily)
	for _, f := range l.Fixed {
		if f.isAlwaysHeard() {
			fixedRanges = append(fixedRanges, l.milesTo(f.Point))
		}
	}
	return max(daily[(len(daily)-1)/4], secondGreatest(fixedRanges))
}

// usualOutline gives each sector's median day, or on the first day what has been heard so far.
func (l *Learner) usualOutline() (usual Outline) {
	if len(l.Days) == 0 {
		return l.Today
	}
	ranges := make([]float64, len(l.Days))
	for sector := range usual {
		for i := range l.Days {
			ranges[i] = l.Days[i][sector]
		}
		slices.Sort(ranges)
		usual[sector] = ranges[(len(ranges)-1)/2]
	}
	return usual
}

// secondGreatest sorts the values. It gives 0 if there are fewer than two.
func secondGreatest(values []float64) float64 {
	if len(values) < 2 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)-2]
}

func tenths(miles float64) float64 { return math.Round(miles*10) / 10 }
