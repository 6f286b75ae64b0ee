package traffic

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// A vessel's score is the probability density, per square metre, of the beacon's first fix if it came from that
// vessel. It is summed over each moment at which the beacon can have left, and each drift that it can have had.

const (
	maxOrigins = 3
	// maxScored bounds the time that a crowd, real or forged, can add before a distress goes out.
	maxScored = 500

	// The seconds from entering the water to the first message that is heard are log-normal. A beacon must be set off
	// and find satellites, and waves hide some bursts. One that is heard before it has a fix was set off more lately.
	usualDelay, usualDelayWithoutFix = 80, 30
	delaySpread                      = 0.8
	longestDelay                     = 900
	// aboardShare of beacons have not left the vessel at all.
	aboardShare = 0.02

	// placeError, in metres, covers both fixes and the way from the vessel's antenna to its rail.
	placeError = 25
	// People fall from vessels under way far more often than from those at a berth, of which a harbour has hundreds.
	stillWeight = 0.05

	// A vessel is named only if it explains the fix better than an unseen boat somewhere in 100 km² does,
	// and is no more than a hundred times less likely than the best.
	leastScore       = 1e-8
	leastShareOfBest = 0.01
	// No drift carries a beacon this many metres from a track in the longest delay, often enough to count.
	furthestPass = 2000
)

// current is one sort of drift: its share of all cases, and its mean and spread in metres a second.
type current struct {
	share, spread float64
	mean          geo.Vector
}

func likelyCurrents(measured *alert.Drift) []current {
	tideRace := current{share: 0.15, spread: 1.2}
	if measured == nil {
		return []current{{share: 0.3, spread: 0.15}, {share: 0.55, spread: 0.45}, tideRace}
	}
	mean := geo.Towards(float64(measured.Course), measured.Speed*geo.Knot)
	return []current{{share: 0.85, spread: 0.2, mean: mean}, tideRace}
}

// departure is a moment at which the beacon can have left, in seconds before its first fix, with its probability.
type departure struct{ before, share float64 }

// likelyDepartures takes the seconds for which the beacon was heard without a fix.
func likelyDepartures(unfixed float64) []departure {
	median := float64(usualDelay)
	if unfixed > 0 {
		median = usualDelayWithoutFix
	}
	shareWithin := func(delay float64) float64 { return math.Erfc(-math.Log(delay/median)/delaySpread/math.Sqrt2) / 2 }
	departures := []departure{{before: 0, share: aboardShare}}
	for delay := 1.0; delay < longestDelay; {
		step := max(1, delay/30) // a long delay blurs the place, so it needs fewer steps
		share := shareWithin(delay+step) - shareWithin(delay)
		departures = append(departures, departure{before: unfixed + delay + step/2, share: share})
		delay += step
	}
	return departures
}

// Beacon is what is known of a beacon whose vessel is sought.
type Beacon struct {
	FirstFix   alert.Position
	FirstHeard time.Time
	Drift      *alert.Drift
	// Owners are the ships that it is registered or coded to. One that passed comes first.
	Owners []classify.MMSI
}

// passing is how well one vessel explains a beacon's first fix.
type passing struct {
	transmitter *transmitter
	isOwner     bool
	score       float64
	// The likeliest moment, in seconds before the fix, and where the vessel then was.
	before float64
	where  whereabouts
}

// CameFrom gives the vessels whose tracks passed where and when a beacon can have entered the water, the likeliest first.
func (t *Table) CameFrom(beacon Beacon, now time.Time) []alert.Origin {
	t.mu.Lock()
	defer t.mu.Unlock()
	passings := t.passings(beacon, now)
	if len(passings) == 0 {
		return nil
	}
	slices.SortFunc(passings, func(a, b passing) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.transmitter.mmsi, b.transmitter.mmsi))
	})
	var owners, others []alert.Origin
	for _, p := range passings {
		if p.isOwner {
			owners = append(owners, p.origin(beacon.FirstFix))
		} else if p.score >= leastShareOfBest*passings[0].score {
			others = append(others, p.origin(beacon.FirstFix))
		}
	}
	origins := slices.Concat(owners, others)
	return slices.Clone(origins[:min(len(origins), maxOrigins)])
}

// passings scores the vessels around a beacon, and gives those that can be named.
func (t *Table) passings(beacon Beacon, now time.Time) (passings []passing) {
	fix := beacon.FirstFix
	unfixed := max(0, fix.Time.Sub(beacon.FirstHeard).Seconds())
	earliest := fix.Time.Unix() - int64(unfixed) - longestDelay
	reach := (furthestPass + fastestVessel*float64(min(now.Unix()-earliest, longestTrackGap))) / geo.Mile

	trackOf := t.plotter(fix, earliest)
	var closest []neighbour
	t.eachWithin(fix.Point, reach, func(tx *transmitter) {
		if tx.aircraft || tx.fixed < earliest-reckonAhead || !tx.isWithin(reach, fix.Point) {
			return
		}
		if metres := trackOf(tx).leastPossibleRange(); metres <= furthestPass {
			closest = keepBest(closest, neighbour{transmitter: tx, rank: metres}, maxScored)
		}
	})
	if len(closest) == 0 {
		return nil
	}
	departures, currents := likelyDepartures(unfixed), likelyCurrents(beacon.Drift)
	for _, vessel := range closest {
		p := scorePassing(trackOf(vessel.transmitter), departures, currents)
		if p.score >= leastScore {
			p.transmitter = vessel.transmitter
			p.isOwner = slices.Contains(beacon.Owners, vessel.mmsi)
			passings = append(passings, p)
		}
	}
	return passings
}

func (tx *transmitter) isWithin(miles float64, of alert.Point) bool {
	return math.Abs(tx.point().Lat-of.Lat)*60 <= miles && of.VectorTo(tx.point()).Length() <= miles*geo.Mile
}

// leastPossibleRange is a quick lower bound, in metres, on how near a path came to its centre.
func (p path) leastPossibleRange() float64 {
	least := math.Inf(1)
	for i, point := range p {
		run := point.velocity.Length() * reckonAhead
		if i+1 < len(p) && point.joins(p[i+1]) {
			run = p[i+1].place.Minus(point.place).Length()
		}
		least = min(least, point.place.Length()-run)
	}
	return least
}

// scorePassing takes a track that is plotted around the beacon's first fix.
func scorePassing(track path, departures []departure, currents []current) (p passing) {
	var bestFit float64
	for _, d := range departures {
		where, known := track.at(-d.before)
		if !known {
			continue
		}
		var density float64
		for _, c := range currents {
			miss := where.place.Plus(c.mean.Times(d.before)).Length()
			spread := c.spread * d.before
			variance := placeError*placeError + where.error*where.error + spread*spread
			density += c.share * math.Exp(-miss*miss/(2*variance)) / (2 * math.Pi * variance)
		}
		if where.velocity.Length() < geo.Knot {
			density *= stillWeight
		}
		p.score += density * d.share
		if density*d.share > bestFit {
			bestFit = density * d.share
			p.before = d.before
			p.where = where
		}
	}
	return p
}

func (p passing) origin(fix alert.Position) alert.Origin {
	return alert.Origin{
		MMSI:      p.transmitter.mmsi,
		Name:      p.transmitter.vessel().Name,
		DistanceM: int(math.Round(p.where.place.Length())),
		Time:      time.Unix(fix.Time.Unix()-int64(math.Round(p.before)), 0).UTC(),
		Position:  fix.Moved(p.where.place).Rounded(),
		Speed:     math.Round(p.where.velocity.Length()/geo.Knot*10) / 10,
		Course:    p.where.velocity.Bearing(),
		Since:     alert.TooSoon,

		InvalidIdentity: p.transmitter.invalid,
	}
}

const (
	// A report says what a crew has done only if they had this many seconds to do it.
	reactionSeconds = 20
	// After this many seconds without a report, nobody can say that a vessel still sails on.
	unheardSeconds = 600
	// A vessel has stopped below this many knots, or below this share of its former speed.
	stoppedKnots, stoppedShare = 1, 0.3
	turnDegrees                = 60
)

// FollowUp gives an origin with the vessel's present name, and what it has done since it passed.
// With no newer report, as after a restart, what was known stands.
func (t *Table) FollowUp(origin alert.Origin, now time.Time) alert.Origin {
	t.mu.Lock()
	defer t.mu.Unlock()
	tx, passed := t.vesselOf(origin), origin.Time.Unix()
	origin.Name = cmp.Or(tx.vessel().Name, origin.Name)
	track := plot(nil, t.tracks.reports(nil, tx, passed), origin.Position, passed)
	var latest waypoint
	if len(track) > 0 {
		latest = track[len(track)-1]
	}
	isUnheard := float64(now.Unix()-passed)-latest.time > unheardSeconds
	isBarePosition := !latest.hasVelocity && len(track) == 1 // it shows no motion
	switch {
	case latest.time < reactionSeconds || isBarePosition:
		if isUnheard && origin.Since == alert.TooSoon {
			origin.Since = alert.Unheard
		}
	case latest.velocity.Length()/geo.Knot < max(stoppedKnots, stoppedShare*origin.Speed):
		origin.Since = alert.Stopped
	case origin.Since == alert.Turned || track.turnsFrom(origin):
		origin.Since = alert.Turned
	case isUnheard:
		origin.Since = alert.Unheard
	default:
		origin.Since = alert.SailedOn
	}
	return origin
}

// turnsFrom takes a path whose time starts at the origin's.
func (p path) turnsFrom(origin alert.Origin) bool {
	const steerageKnots = steerageSpeed / 2
	if origin.Speed < steerageKnots {
		return false
	}
	for _, point := range p {
		turn := math.Abs(math.Remainder(float64(point.velocity.Bearing()-origin.Course), 360))
		if point.time > 0 && point.velocity.Length() >= steerageKnots*geo.Knot && turn >= turnDegrees {
			return true
		}
	}
	return false
}
