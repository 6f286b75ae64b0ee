package alert

import (
	"cmp"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// This file decides between positions that cannot both be true, and says why the one that leads may be wrong.
// What it sets aside is still shown. Nothing here lowers a level.

const (
	maxRivals = 8
	// A rival track is no longer shown once the casualty's own has gone on for this long without it.
	rivalLifetime = 30 * time.Minute
	// This many fixes make a track. Fewer may be corrupt.
	fixesInTrack = 3
	// Places within this many miles may be one call's, since a relay may lack the decimals.
	sameCall = 2
)

// PositionChecks is what [Surroundings] may offer besides: what the station knows that bears on a position.
type PositionChecks interface {
	CheckPosition(heard Reception) Evidence
	// IsFalsePlace reports whether several vessels that jumped together are now shown there.
	IsFalsePlace(at Point) bool
	// FalsePlacesFound counts the times that such a place has been found.
	FalsePlacesFound() int
}

// Reception is one position as a receiver heard it.
type Reception struct {
	Input, Station string
	Casualty       Party
	Position       Position
	// IsCall is set for DSC, and IsSignal for anything but an ordinary AIS report.
	IsCall, IsSignal bool
}

// Evidence is what bears on a [Reception].
type Evidence struct {
	// AtFalsePlace is as in [PositionChecks]. VesselJumpedThere is set if even one vessel has just done so.
	AtFalsePlace, VesselJumpedThere bool
	// JammingEnded is when a vessel last came back from a false place. It is zero if none has.
	JammingEnded time.Time
	// SteadyTrack is the latest AIS fix under the casualty's number, if it has had one steady track and no other.
	SteadyTrack *Position
	// JumpedFrom is where that number's steady track was, if its latest AIS fixes have only just jumped away from it.
	JumpedFrom *Position
	// OutOfRange says in a few words why the receiver can hardly have heard that place. InRange is set if it well can.
	// Neither is set if that is not known.
	OutOfRange string
	InRange    bool
}

// doubts is what an incident remembers of positions besides its own.
type doubts struct {
	// Followed is the latest fix of the AIS track that is taken for the casualty's. Rivals are the others under its number.
	Followed *aisTrack  `json:"followed,omitempty"`
	Rivals   []aisTrack `json:"rivals,omitempty"`
	// Start is how Followed began, if that was after a call.
	Start *trackStart `json:"start,omitempty"`
	// AISOnly is set while no call has borne the position out.
	AISOnly bool `json:"ais_only,omitempty"`
	// Call is the place of a call that has given way to AIS.
	Call    *setAsideCall `json:"call,omitempty"`
	Jamming jamming       `json:"jamming,omitzero"`
	// OutOfRange and InRange are as in [Evidence]. One receiver that can well hear the place outweighs the others.
	OutOfRange string `json:"out_of_range,omitempty"`
	InRange    bool   `json:"in_range,omitempty"`
}

// aisTrack is a run of ordinary reports, each within reach of the one before.
type aisTrack struct {
	Latest Position `json:"latest"`
	Fixes  int      `json:"fixes"`
	// Lapsed is set for a rival that is no longer shown. It is kept, so that it is known again if it comes back.
	Lapsed bool `json:"lapsed,omitempty"`
}

func (t *aisTrack) canReach(p Position) bool {
	return geo.CanReach(t.Latest.Point, p.Point, p.Time.Sub(t.Latest.Time))
}

// trackStart is a call's place, and how far from it a track first appeared.
type trackStart struct {
	Call  Point   `json:"call"`
	Miles float64 `json:"miles"`
}

// isBetteredAt reports whether a track that appears at a place is clearly the likelier to have sent the call.
func (s *trackStart) isBetteredAt(place Point) bool {
	return s != nil && geo.CanReach(s.Call, place, 0) && s.Call.Range(place)+sameCall < s.Miles
}

type setAsideCall struct {
	Position Position `json:"position"`
	WasFalse bool     `json:"was_false,omitempty"`
}

// checkPosition adds the surroundings' evidence to a report.
func (t *Tracker) checkPosition(r *report) *report {
	if t.checks != nil && r.fix != nil {
		r.fix.Evidence = t.checks.CheckPosition(Reception{
			Input: r.receiver.Input, Station: r.receiver.Station, Casualty: r.subject,
			Position: r.fix.Position, IsCall: r.isRadioCall(), IsSignal: !r.isOrdinary(),
		})
	}
	return r
}

func (r *report) isOrdinary() bool  { return r.Level == None && r.call == "" }
func (r *report) isRadioCall() bool { return r.call != "" && r.overboard == nil }

// settleConflict deals with a fix that is false, or at odds with the incident's position.
// It reports false for any other, which is then left to the usual choice of the better fix.
func (live *tracked) settleConflict(h *hearing) (settled bool) {
	d := &live.Memory.Doubts
	switch {
	case h.fix == nil:
		return false
	case live.isFalseFix(h):
		live.takeFalseFix(h)
		return true
	case live.Incident.Position == nil:
		if d.AISOnly = h.isOrdinary(); d.AISOnly {
			d.follow(h)
		}
		return false
	case d.Jamming.HoldsFalsePlace:
		if h.sound {
			live.leaveFalsePlace(h)
		}
		return true
	case h.isOrdinary():
		return live.settleTrack(h)
	case h.isRadioCall():
		return live.settleCall(h)
	}
	return false
}

// settleTrack gives an ordinary report to the nearest track that can have reached it. So whether a track is the
// casualty's is decided when it first appears, and the passing of time does not bring it within reach.
func (live *tracked) settleTrack(h *hearing) (settled bool) {
	d, next := &live.Memory.Doubts, h.fix.Position
	rival := d.rivalThatReaches(next)
	miles, isInReach := live.milesFromCasualty(h)
	isNewTrack := rival == nil
	isFirstTrack := d.Followed == nil && !d.AISOnly
	isReachedByTimeAlone := isFirstTrack && isInReach && miles > geo.PositionError
	if isReachedByTimeAlone && live.Incident.Position.Stale && h.fix.SteadyTrack != nil {
		isInReach = false // an old fix would put a whole coast within reach
	}
	switch {
	case isReachedByTimeAlone && isInReach && h.fixedAt() < live.Memory.FixAt:
		// It was there long before the call, which does not show that this track is the caller's.
	case isInReach && (isNewTrack || miles <= rival.Latest.Range(next.Point)):
		if isFirstTrack {
			d.Start = &trackStart{Call: live.Incident.Position.Point, Miles: miles}
		}
		d.follow(h)
		return false
	case isNewTrack && live.holdsWeakerCall(h):
		d.Call = &setAsideCall{Position: *live.Incident.Position}
		live.leadWith(h)
	case isNewTrack && live.isCallersTrack(next.Point):
		live.changeTrack(h)
		d.Call, d.AISOnly = nil, false
	case !isNewTrack && d.followsStrayFix() && rival.Fixes+1 >= fixesInTrack:
		live.changeTrack(h)
		d.Followed.Fixes = fixesInTrack
	default:
		d.noteRival(rival, next)
	}
	return true
}

// isCallersTrack reports whether a track that appears at a place fits the call better than the one that is followed.
func (r *Record) isCallersTrack(place Point) bool {
	d := &r.Memory.Doubts
	if d.Call != nil {
		return !d.Call.WasFalse && geo.CanReach(d.Call.Position.Point, place, 0)
	}
	return d.Followed != nil && d.Start.isBetteredAt(place) && !r.Incident.lostSomeoneOverboard()
}

// milesFromCasualty measures from the casualty's position, or from its AIS track: a call may repeat a place that the ship has left.
func (r *Record) milesFromCasualty(h *hearing) (miles float64, isInReach bool) {
	held, next := r.Incident.Position, h.fix.Position
	if followed := r.Memory.Doubts.Followed; followed != nil {
		from := followed.Latest
		// A relay may go on giving a place that the ship has left.
		isWhereItWas := !held.isSecondHand() || geo.CanReach(from.Point, held.Point, 0)
		if isWhereItWas && held.Time.After(from.Time) {
			from.Time = held.Time // the hours before a call do not add to its reach
		}
		if geo.CanReach(from.Point, next.Point, next.Time.Sub(from.Time)) {
			return min(from.Range(next.Point), held.Range(next.Point)), true
		}
	}
	if ship := r.Incident.ShipPosition; ship != nil {
		return ship.Range(next.Point), geo.CanReach(ship.Point, next.Point, next.Time.Sub(ship.Time))
	}
	return held.Range(next.Point), r.isInReach(h)
}

// isInReach reports whether the casualty can have come from its position to the report's, between the two fixes.
func (r *Record) isInReach(h *hearing) bool {
	return geo.CanReach(r.Incident.Position.Point, h.fix.Point, h.fixedAt()-r.Memory.FixAt)
}

// holdsWeakerCall reports whether the incident's position is that of a call which must give way to this AIS report.
func (r *Record) holdsWeakerCall(h *hearing) bool {
	held := r.Incident.Position
	isOutweighed := held.isSecondHand() && h.fix.SteadyTrack != nil && !r.Memory.Doubts.AISOnly
	return held.Source == FromBadChecksum || isOutweighed
}

// isSecondHand reports whether a position is anything less than the casualty's own word on where it now is.
func (p Position) isSecondHand() bool { return p.Source != FromCasualty || p.Stale }

// settleCall weighs a call's place against the AIS track that the incident follows.
func (live *tracked) settleCall(h *hearing) (settled bool) {
	d, held, next := &live.Memory.Doubts, live.Incident.Position, h.fix.Position
	steady := h.fix.SteadyTrack
	followsSteadyTrack := steady != nil && geo.CanReach(steady.Point, held.Point, steady.Time.Sub(held.Time))
	switch {
	case next.isSecondHand() && d.isSetAside(next.Point):
		return true
	case live.isInReach(h):
		if h.sound && geo.CanReach(held.Point, next.Point, 0) {
			d.Call, d.AISOnly = nil, false
		}
		return false
	case !h.sound:
		// Beside a call that was heard well, a garbled one is only a damaged copy.
		if d.AISOnly && d.Call == nil {
			d.Call = &setAsideCall{Position: next}
		}
		return false
	case next.isSecondHand() && followsSteadyTrack:
		// A relay that goes on giving a place which the ship has left is no ground for doubt.
		if d.AISOnly || h.ruling == newEmergency {
			d.Call = &setAsideCall{Position: next}
		}
		return true
	case d.AISOnly:
		live.changeTrack(h)
		d.Call = nil
		return true
	case h.ruling == newEmergency:
		d.Followed = nil // it must now be within reach of this call
	}
	return false
}

func (d *doubts) isSetAside(place Point) bool {
	return d.Call != nil && d.Call.Position.Range(place) <= sameCall
}

// followsStrayFix reports whether the position rests on nothing but one or two AIS reports.
func (d *doubts) followsStrayFix() bool {
	return d.AISOnly && d.Followed != nil && d.Followed.Fixes < fixesInTrack
}

// follow takes an ordinary report as the casualty's own.
func (d *doubts) follow(h *hearing) {
	next := aisTrack{Latest: h.fix.Position, Fixes: 1}
	if d.Followed != nil {
		next.Fixes += d.Followed.Fixes
	}
	if h.fix.SteadyTrack != nil {
		next.Fixes = max(next.Fixes, fixesInTrack)
	}
	d.Followed = &next
	d.Rivals = slices.Clone(d.Rivals)
	for i, rival := range d.Rivals {
		d.Rivals[i].Lapsed = rival.Lapsed || next.Latest.Time.Sub(rival.Latest.Time) > rivalLifetime
	}
	d.Jamming = jamming{}
}

// rivalThatReaches gives the nearest rival that can have come to a position, or nil.
func (d *doubts) rivalThatReaches(p Position) (nearest *aisTrack) {
	for _, rival := range d.Rivals {
		if rival.canReach(p) && (nearest == nil || rival.Latest.Range(p.Point) < nearest.Latest.Range(p.Point)) {
			nearest = &rival
		}
	}
	return nearest
}

// noteRival extends a rival track, or starts one if known is nil. The longest come first, and a full list loses its shortest.
func (d *doubts) noteRival(known *aisTrack, p Position) {
	next := aisTrack{Latest: p, Fixes: 1}
	rivals := slices.Clone(d.Rivals)
	if known == nil {
		rivals = append(rivals[:min(len(rivals), maxRivals-1)], next)
	} else {
		next.Fixes = min(known.Fixes+1, fixesInTrack) // so that two real tracks do not keep changing places
		rivals[slices.Index(rivals, *known)] = next
	}
	slices.SortStableFunc(rivals, func(a, b aisTrack) int { return cmp.Compare(b.Fixes, a.Fixes) })
	d.Rivals = rivals
}

func (d *doubts) forgetRivalsNear(place Point) {
	d.Rivals = without(d.Rivals, func(rival aisTrack) bool { return geo.CanReach(rival.Latest.Point, place, 0) })
}

// changeTrack leads with the report, and makes a rival of the AIS track that led until now.
func (live *tracked) changeTrack(h *hearing) {
	d := &live.Memory.Doubts
	former := d.Followed
	live.leadWith(h)
	if former != nil {
		d.noteRival(nil, former.Latest)
	}
}

// leadWith moves to a report's position from one where the casualty may never have been.
func (live *tracked) leadWith(h *hearing) {
	in, m := &live.Incident, &live.Memory
	live.Track, m.Fixes, m.OverboardBy = nil, nil, ""
	in.ShipPosition, in.Drift = nil, nil
	live.moveTo(h)
	live.tell("corrected position")
	d := &m.Doubts
	d.forgetRivalsNear(h.fix.Point)
	d.Followed, d.Start, d.Jamming, d.AISOnly = nil, nil, jamming{}, h.isOrdinary()
	if h.isOrdinary() {
		d.follow(h)
	}
}

// reviewDoubts brings the doubts up to date once a report's position has been taken or left. before is the position until then.
func (live *tracked) reviewDoubts(h *hearing, before *Position) {
	d, held := &live.Memory.Doubts, live.Incident.Position
	if h.fix == nil || held == nil {
		return
	}
	if before != nil && !geo.CanReach(before.Point, held.Point, 0) {
		d.OutOfRange, d.InRange = "", false
	}
	isOwnWord := h.fix.Source == FromCasualty && !live.isFalseFix(h)
	if isOwnWord && geo.CanReach(held.Point, h.fix.Point, 0) {
		// A typing error is ruled out if the ship's AIS agrees.
		d.InRange = d.InRange || h.fix.InRange || h.isOrdinary()
		d.OutOfRange = cmp.Or(d.OutOfRange, h.fix.OutOfRange)
		if !h.isOrdinary() && !h.fix.Stale {
			d.Jamming.Latest = nil
			d.forgetRivalsNear(h.fix.Point)
		}
	}
	live.showDoubt()
}

// showDoubt puts the doubts into the incident, and tells of a change in their reason.
func (live *tracked) showDoubt() {
	in, d := &live.Incident, &live.Memory.Doubts
	why, other := d.conflict()
	if !d.InRange && !d.Jamming.HoldsFalsePlace {
		why = plaintext.Join("; ", d.OutOfRange, why)
	}
	switch why {
	case in.PositionDoubt:
	case "":
		live.tell("position no longer in doubt")
	default:
		live.tell("position in doubt (" + why + ")")
	}
	in.PositionDoubt = why
	if other == nil || in.OtherPosition == nil || *other != *in.OtherPosition {
		in.OtherPosition = other
	}
}

// conflict gives the weightiest reason for doubt, and the other place. The words must fit an SMS. They hold no
// figure, since people are paged when they change.
func (d *doubts) conflict() (why string, other *Position) {
	shown := slices.IndexFunc(d.Rivals, func(rival aisTrack) bool { return !rival.Lapsed })
	switch {
	case d.Jamming.HoldsFalsePlace:
		return atFalsePlace, nil
	case d.Jamming.Latest != nil:
		return "GPS seems jammed, so this is its last good fix", d.Jamming.Latest
	case d.Call != nil:
		return "this is from AIS, and " + d.Call.description() + " gave another place", new(d.Call.Position)
	case shown >= 0:
		return "AIS with the same number is far from here", new(d.Rivals[shown].Latest)
	}
	return "", nil
}

func (c *setAsideCall) description() string {
	switch {
	case c.WasFalse:
		return "a call during GPS jamming"
	case c.Position.Source == FromBadChecksum:
		return "a garbled call"
	case c.Position.Source == FromRelay:
		return "a relay"
	}
	return "a call with an old fix"
}
