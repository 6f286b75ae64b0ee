package traffic

import (
	"math"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
)

// This file finds false places. Jamming and spoofing move every GPS in an area to the same spot, so the sign is
// several vessels that jump there together. Vessels that merely lie or sail close together never jump.

const (
	// A jump is further than jumpMiles, plus the way made at jumpKnots. A late copy of a report is well within that.
	jumpMiles = 5
	jumpKnots = 60

	// A place is false once leastVessels have jumped to within onePlaceMiles of each other, within togetherSeconds.
	// That allows for the slowest reporters, and for spoofed positions that run in a circle.
	leastVessels    = 3
	onePlaceMiles   = 3
	togetherSeconds = 300
	// Any position within falseMiles of such a vessel is false too, until it has been unheard for displacedSeconds.
	falseMiles       = 2
	displacedSeconds = 600

	// Two transmitters with one number seem to jump there and back all the time. So after mostQuickReturns stays of
	// one report or under quickReturnSeconds, a number's jumps do not count until it has made none for calmSeconds.
	mostQuickReturns   = 2
	quickReturnSeconds = 60
	calmSeconds        = 3600

	// No two real vessels are within stackedMiles.
	stackedMiles = 0.002
	// Spoofed positions circle at over circlingSpeed, and a moored boat makes under mooredSpeed. These are tenths of a knot.
	circlingSpeed = 50
	mooredSpeed   = 10

	maxJumps = 1024
	// A jump is kept this long, so that the way back is not taken for another.
	jumpSeconds = 6 * 3600

	// A track is steady once it has lasted steadySeconds, if the number has not jumped for calmSeconds.
	// It starts again after a gap of steadyGapSeconds.
	steadySeconds    = 60
	steadyGapSeconds = 900
)

// continuity is what a transmitter remembers of its jumps. The times are Unix seconds.
type continuity struct {
	// firstFixed is the time of its track's first position, and jumped that of its latest jump.
	firstFixed, jumped int64
	quickReturns       uint8
	// isAway is set if it may be in [jumps.away], and isFalse while its position is not to be believed.
	isAway, isFalse bool
}

// jump is a vessel that has jumped and not come back.
type jump struct {
	// from is its last position before the jump, and at its latest.
	from, at alert.Point
	// left is the time of from. landed and heard are when the first and the latest report after the jump arrived.
	left, landed, heard int64
	// isDisplaced is set once others have jumped with it.
	isDisplaced bool
	hasStayed   bool
	// cameToRest is set if it was moving before the jump, and lay still after it.
	cameToRest bool
}

func (j *jump) isDisplacedAt(now int64) bool {
	return j.isDisplaced && isWithin(j.heard, now, displacedSeconds)
}
func (j *jump) isRecentAt(now int64) bool { return isWithin(j.landed, now, togetherSeconds) }

// isWithin allows for a clock that has been set back.
func isWithin(then, now, seconds int64) bool { return max(now-then, then-now) <= seconds }

type jumps struct {
	away map[classify.MMSI]jump
	// found counts the false places so far.
	found int
	// ended is when a vessel last came back from one.
	ended time.Time
}

// isNear is quick for places that are far apart in latitude, or very close.
func isNear(a, b alert.Point, miles float64) bool {
	north, east := math.Abs(a.Lat-b.Lat)*60, math.Abs(a.Lon-b.Lon)*60
	return north <= miles && (north+east <= miles || a.Range(b) <= miles)
}

func canSail(from, to alert.Point, seconds int64) bool {
	return isNear(from, to, jumpMiles+jumpKnots*math.Abs(float64(seconds))/3600)
}

// observe takes a vessel's next position, before the table does. It reports whether that shows a new false place.
func (js *jumps) observe(tx *transmitter, lat, lon int32, speed int16, fixed, now int64) (found bool) {
	if !tx.hasPosition {
		return false
	}
	// Nearly every report ends here. A degree is at most 60 miles, and these are millionths.
	const shortStep = jumpMiles * 1_000_000 / 60
	step := max(lat-tx.lat, tx.lat-lat) + max(lon-tx.lon, tx.lon-lon)
	if step <= shortStep && !tx.isAway {
		return false
	}
	next := pointOf(lat, lon)
	j, isAway := js.away[tx.mmsi]
	switch {
	case !canSail(tx.point(), next, fixed-tx.fixed):
		found = js.noteJump(tx, next, speed, fixed, now)
	case isAway && j.isDisplaced && !isWithin(j.heard, now, displacedSeconds) && !isNear(j.at, next, onePlaceMiles):
		js.forget(tx.mmsi, now) // it came back unheard
	case isAway:
		j.hasStayed = j.hasStayed || now-j.landed >= quickReturnSeconds
		j.at, j.heard = next, now
		js.away[tx.mmsi] = j
	}
	j, tx.isAway = js.away[tx.mmsi]
	tx.isFalse = tx.isAway && (j.isDisplaced || j.isRecentAt(now))
	return found
}

func (js *jumps) noteJump(tx *transmitter, next alert.Point, speed int16, fixed, now int64) (found bool) {
	if !isWithin(tx.jumped, fixed, calmSeconds) {
		tx.quickReturns = 0
	}
	tx.jumped = fixed
	before, wasAway := js.away[tx.mmsi]
	isReturn := wasAway && canSail(before.from, next, fixed-before.left) && before.from.Range(next) < before.from.Range(before.at)
	if isReturn && !before.hasStayed {
		tx.quickReturns = min(tx.quickReturns+1, mostQuickReturns)
	}
	// A vessel that was first heard at a false place has no way back, but it is coming right all the same.
	isRecovery := !wasAway && js.isFalse(tx.point(), now)
	if isReturn || isRecovery || tx.quickReturns == mostQuickReturns || tx.untimed {
		js.forget(tx.mmsi, now)
		return false
	}
	j := jump{from: tx.point(), left: tx.fixed, at: next, landed: now, heard: now}
	j.cameToRest = tx.speed > circlingSpeed && speed >= 0 && speed < mooredSpeed
	if before.isDisplaced { // the false place has moved
		j.from, j.left = before.from, before.left
	}
	js.makeRoom(now)
	js.away[tx.mmsi] = j
	return js.gather(j, now)
}

// gather marks the vessels that have jumped to where one just has, if there are enough.
func (js *jumps) gather(latest jump, now int64) (found bool) {
	isWithIt := func(j *jump) bool {
		return (j.isRecentAt(now) || j.isDisplacedAt(now)) && isNear(j.at, latest.at, onePlaceMiles)
	}
	var together, displaced, stackedBefore, circledBefore, stackedNow int
	for _, j := range js.away {
		if !isWithIt(&j) {
			continue
		}
		together++
		displaced += oneIf(j.isDisplaced)
		stackedBefore += oneIf(isNear(j.from, latest.from, stackedMiles))
		circledBefore += oneIf(j.cameToRest && isNear(j.from, latest.from, onePlaceMiles))
		stackedNow += oneIf(isNear(j.at, latest.at, stackedMiles))
	}
	// If they were on one spot, or circling it, and now lie apart, this is the end of jamming whose start was not heard.
	isRecovery := max(stackedBefore, circledBefore) > together/2 && stackedNow < together
	if together < leastVessels || isRecovery {
		return false
	}
	for mmsi, j := range js.away {
		if isWithIt(&j) {
			j.isDisplaced = true
			js.away[mmsi] = j
		}
	}
	js.found += oneIf(displaced == 0)
	return displaced == 0
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// forget ends a vessel's jump. A false place ends with its last vessel but one, since that may be there in truth.
func (js *jumps) forget(mmsi classify.MMSI, now int64) {
	gone := js.away[mmsi]
	delete(js.away, mmsi)
	if !gone.isDisplaced {
		return
	}
	js.ended = time.Unix(now, 0)
	if js.displacedNear(gone.at, onePlaceMiles, now) > 1 {
		return
	}
	for other, j := range js.away {
		if j.isDisplaced && isNear(j.at, gone.at, onePlaceMiles) {
			j.isDisplaced = false
			js.away[other] = j
		}
	}
}

// makeRoom forgets old jumps, and the oldest if there is still no room.
func (js *jumps) makeRoom(now int64) {
	var oldest classify.MMSI
	heard := int64(math.MaxInt64)
	for mmsi, j := range js.away {
		if !j.isDisplacedAt(now) && !isWithin(j.landed, now, jumpSeconds) {
			delete(js.away, mmsi)
		} else if j.heard < heard {
			oldest, heard = mmsi, j.heard
		}
	}
	if len(js.away) >= maxJumps {
		delete(js.away, oldest)
	}
}

func (js *jumps) displacedNear(at alert.Point, miles float64, now int64) (count int) {
	for _, j := range js.away {
		count += oneIf(j.isDisplacedAt(now) && isNear(j.at, at, miles))
	}
	return count
}

func (js *jumps) isFalse(at alert.Point, now int64) bool {
	return js.found > 0 && js.displacedNear(at, falseMiles, now) > 0
}

// IsFalsePlace reports whether vessels that jumped together are now shown at a place.
func (t *Table) IsFalsePlace(at alert.Point, now time.Time) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.jumps.isFalse(at, now.Unix())
}

// FalsePlacesFound counts the times that a false place has been found.
func (t *Table) FalsePlacesFound() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.jumps.found
}

// JammingAt gives what the vessels' jumps show about a place.
func (t *Table) JammingAt(at alert.Point, now time.Time) alert.Evidence {
	t.mu.Lock()
	defer t.mu.Unlock()
	evidence := alert.Evidence{AtFalsePlace: t.jumps.isFalse(at, now.Unix()), JammingEnded: t.jumps.ended}
	for _, j := range t.jumps.away {
		if j.isRecentAt(now.Unix()) && isNear(j.at, at, onePlaceMiles) {
			evidence.VesselJumpedThere = true
			break
		}
	}
	return evidence
}

// FalsePlace is where vessels that jumped together are shown.
type FalsePlace struct {
	alert.Point
	RadiusNM float64
	Vessels  int
	Since    time.Time
}

// FalsePlace gives the one that has lasted longest, or nil.
func (t *Table) FalsePlace(now time.Time) *FalsePlace {
	t.mu.Lock()
	defer t.mu.Unlock()
	var first jump
	var firstMMSI classify.MMSI
	for mmsi, j := range t.jumps.away {
		isEarlier := !first.isDisplaced || j.landed < first.landed || (j.landed == first.landed && mmsi < firstMMSI)
		if j.isDisplacedAt(now.Unix()) && isEarlier {
			first, firstMMSI = j, mmsi
		}
	}
	if !first.isDisplaced {
		return nil
	}
	vessels := t.jumps.displacedNear(first.at, onePlaceMiles, now.Unix())
	return &FalsePlace{Point: first.at, RadiusNM: falseMiles, Vessels: vessels, Since: time.Unix(first.landed, 0).UTC()}
}

// SteadyTrack gives a vessel's latest position, if its number has had one steady track and no other.
func (t *Table) SteadyTrack(mmsi classify.MMSI) *alert.Position {
	t.mu.Lock()
	defer t.mu.Unlock()
	tx := t.at(t.slots[mmsi])
	hasJumped := tx.jumped != 0 && isWithin(tx.jumped, tx.fixed, calmSeconds)
	if !tx.hasPosition || tx.lostFix || tx.isFalse || hasJumped || tx.fixed-tx.firstFixed < steadySeconds {
		return nil
	}
	return tx.position()
}

// BeforeJamming gives a vessel's last good position, or nil unless it is at a false place.
func (t *Table) BeforeJamming(mmsi classify.MMSI) *alert.Position {
	t.mu.Lock()
	defer t.mu.Unlock()
	j := t.jumps.away[mmsi]
	if !j.isDisplaced {
		return nil
	}
	return j.before()
}

// JumpedFrom gives where a vessel's steady track ended, if it has jumped by itself and not yet stayed. Otherwise it is nil.
func (t *Table) JumpedFrom(mmsi classify.MMSI) *alert.Position {
	t.mu.Lock()
	defer t.mu.Unlock()
	j, isAway := t.jumps.away[mmsi]
	if !isAway || j.isDisplaced || j.hasStayed || j.left-t.at(t.slots[mmsi]).firstFixed < steadySeconds {
		return nil
	}
	return j.before()
}

func (j *jump) before() *alert.Position {
	return &alert.Position{Point: j.from, Time: time.Unix(j.left, 0).UTC(), Source: alert.FromCasualty}
}
