package alert

import (
	"fmt"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert/internal/clocks"
	"github.com/shorewatch/shorewatch/classify/alert/internal/words"
	"github.com/shorewatch/shorewatch/ingest/dsc"
)

// ruling is what a report means for an incident.
type ruling string

const (
	// repeat is more of the same emergency. It may add facts, but calls for nobody.
	repeat ruling = "repeat"
	// oldNews was sent before something that the incident already has: a closing, a cancel, or the distress that it would cancel.
	oldNews ruling = "old news"
	// newEmergency is something that no operator can have known.
	newEmergency ruling = "new emergency"
	// anotherCasualty does not belong to this incident.
	anotherCasualty ruling = "another casualty"
)

const (
	// An answer covers only the emergency that was going on. After shortLull with no signal the casualty's own call
	// is taken for the next one, and after longLull anybody's is.
	shortLull = time.Hour
	longLull  = 6 * time.Hour
	// newActivationAfter tells a second press of a button from a system that keeps putting the present time in that field.
	newActivationAfter = time.Minute
)

// verdict is a ruling. For a new emergency, reason tells an operator what has changed.
type verdict struct {
	ruling ruling
	reason string
}

// hearing is a report as it stands to one incident, at one instant.
type hearing struct {
	*report
	now  clocks.Instant
	sent clocks.Sent
	verdict
}

// hearingFor sets a report against an incident.
func hearingFor(record *Record, r *report, now clocks.Instant) *hearing {
	m := &record.Memory
	if r.testStatus && record.Incident.Level != Distress && m.TestRun.after(r, now.Clock).isEndless() {
		r = new(*r)
		r.Level, r.doubt = Suspect, "a beacon that has sent the test status for ten minutes, with no TEST text"
	}
	return &hearing{report: r, now: now, sent: now.Date(r.Line, m.receiver(r.receiver), record.Incident.Opened, m.hasSighted(r))}
}

// surelyBefore is the test for holding a distress back, so doubt counts as no.
func (h *hearing) surelyBefore(mark time.Time) bool { return h.now.Before(h.sent.Latest, mark) }

// sentAt gives when the report was sent, on the tracker's clock.
func (h *hearing) sentAt() time.Duration { return h.now.Clock - h.now.Wall.Sub(h.sent.Latest) }

// fixedAt gives when the report's position was taken, on the tracker's clock.
func (h *hearing) fixedAt() time.Duration {
	return h.sentAt() - h.sent.Latest.Sub(fixTime(h.fix.minute, h.sent.Latest))
}

// judge is the one answer to "is this news?". It changes nothing.
func judge(record *Record, h *hearing) verdict {
	if isAnotherCasualty(record, h) || isIdleSystem(record, h) {
		return verdict{ruling: anotherCasualty}
	}
	for _, rule := range emergencyRules {
		if reason := rule(record, h); reason != "" {
			return verdict{ruling: newEmergency, reason: reason}
		}
	}
	if isOldNews(record, h) {
		return verdict{ruling: oldNews}
	}
	return verdict{ruling: repeat}
}

// emergencyRules are the ways in which a report can be a new emergency. Each gives its reason, or "".
// The first that applies is the one that the operator reads.
var emergencyRules = []func(*Record, *hearing) string{
	higherLevel,
	newNature,
	newWords,
	anotherDevice,
	anotherPersonOverboard,
	unreachablePlace,
	callAfterCancel,
	callAfterClosing,
	placeAfterClosing,
	callAfterLull,
}

func higherLevel(record *Record, h *hearing) string {
	level := h.incidentLevel()
	if level < Test || level <= record.Incident.Level {
		return ""
	}
	return fmt.Sprintf("raised from %s to %s", record.Incident.Level, level)
}

func newNature(record *Record, h *hearing) string {
	if !isSpecific(h.nature) || h.call == dsc.Cancel || h.Level < Test || isGarbledCopy(record, h) || record.hasHadNature(h.nature) {
		return ""
	}
	if h.own {
		return "it reports " + natureWords(h.nature)
	}
	return "another station reports " + natureWords(h.nature)
}

func newWords(record *Record, h *hearing) string {
	if !h.asksInWords || slices.ContainsFunc(record.Memory.Texts, func(earlier string) bool { return words.SaysNoMore(h.text, earlier) }) {
		return ""
	}
	return "new words: " + h.text
}

func anotherDevice(record *Record, h *hearing) string {
	memory := &record.Memory
	if h.hexID != "" && isAnother(memory.HexIDs, h.hexID) {
		return "another device: " + h.hexID
	}
	if h.deviceID == "" || h.Level != Distress {
		return ""
	}
	if isAnother(record.Incident.DeviceIDs, h.deviceID) {
		return "another device: " + h.deviceID
	}
	if isAnother(memory.Calling, h.deviceID) && !h.surelyBefore(memory.CancelSent) {
		return "device " + h.deviceID + " is active again"
	}
	return ""
}

// isAnother reports whether a list names devices, but not this one. The first to be named is the casualty itself.
func isAnother(known []string, device string) bool {
	return len(known) > 0 && !slices.Contains(known, device)
}

func anotherPersonOverboard(record *Record, h *hearing) string {
	memory := &record.Memory
	if h.overboard == nil || h.Level != Distress {
		return ""
	}
	if at := memory.overboardCallOf(h.report); at >= 0 {
		held, next := memory.Overboard[at], h.overboard
		apart := (held.Activated - next.Activated).Abs() // these are times of day
		isNewActivation := held.HasActivated && next.HasActivated && min(apart, 24*time.Hour-apart) >= newActivationAfter
		if isNewActivation && !h.surelyBefore(memory.OwnEarliest) {
			return next.device() + " was activated again"
		}
		return ""
	}
	// Under a beacon's own number, the first report is a plotter passing on that beacon.
	isEcho := h.subject.Identity.Class.IsBeacon() && len(memory.Overboard) == 0
	if isEcho || h.surelyBefore(memory.cancelSentFor(h.report)) {
		return ""
	}
	return h.overboard.device() + " was activated"
}

func unreachablePlace(record *Record, h *hearing) string {
	held := record.Incident.Position
	if h.fix == nil || held == nil || h.Level < Suspect || isGarbledCopy(record, h) {
		return ""
	}
	if held.Source == FromBadChecksum && h.sound {
		return "" // the first position that can be believed
	}
	if record.isInReach(h) || record.hasBeenNear(h.fix.Point) || record.isExplainedByJamming(h) {
		return ""
	}
	return fmt.Sprintf("reported at %s, %.0f nm from its last position", h.fix.Point, held.Range(h.fix.Point))
}

func callAfterCancel(record *Record, h *hearing) string {
	m := &record.Memory
	followsCancel := m.Cancelled && !h.surelyBefore(m.cancelSentFor(h.report))
	if !h.isOwnCall() || (!followsCancel && !record.followsHiddenCancel(h)) {
		return ""
	}
	return callsAgain
}

func callAfterClosing(record *Record, h *hearing) string {
	in := &record.Incident
	switch {
	case in.State != Closed || h.Level < Test:
		return ""
	case in.muted():
		if h.urgency && !record.Memory.HadUrgency {
			return "an urgency call" // which is not what the operator muted
		}
		return ""
	case in.Closed.Expired && !record.Memory.Cancelled:
		return "heard again after it expired" // no operator ended it
	case h.own && !h.surelyBefore(in.Closed.Time):
		return "it calls again after the closing"
	}
	return ""
}

// placeAfterClosing is for an incident closed with no position, or a garbled or false one: nobody knew where to look.
func placeAfterClosing(record *Record, h *hearing) string {
	in := &record.Incident
	if in.State != Closed || h.fix == nil || h.Level < Suspect {
		return ""
	}
	held := in.Position
	if held == nil {
		return "a first position"
	}
	isFirstGoodFix := record.Memory.Doubts.Jamming.HoldsFalsePlace && !record.isFalseFix(h)
	if (held.Source == FromBadChecksum || isFirstGoodFix) && h.sound && held.Range(h.fix.Point) > samePlace {
		return "a first position"
	}
	return ""
}

func callAfterLull(record *Record, h *hearing) string {
	in, quiet := &record.Incident, lullBefore(record, h)
	if !quiet.isEndedBy(h) || isOldNews(record, h) {
		return ""
	}
	reason := "a new call after " + spoken(quiet.Length.Round(time.Minute)) + " with no signal"
	switch {
	case in.State != Closed:
		return reason
	case in.muted() && h.fix != nil && quiet.Before != nil && quiet.Before.Range(h.fix.Point) > samePlace:
		return fmt.Sprintf("%s, %.0f nm from where it was", reason, quiet.Before.Range(h.fix.Point))
	}
	return ""
}

// lullBefore gives the lull that a report follows. It is zero if there was none.
func lullBefore(record *Record, h *hearing) lull {
	quiet := record.Memory.Lull
	unheard := unheardFor(record, h)
	if unheard < shortLull {
		return quiet
	}
	if held := record.Incident.Position; quiet.Length == 0 && held != nil {
		quiet.Before = &held.Point
	}
	quiet.Length = max(quiet.Length, unheard)
	return quiet
}

// isEndedBy reports whether a report is a call that counts after a lull of this length.
func (l lull) isEndedBy(h *hearing) bool {
	isLongEnough := l.Length >= longLull || (h.own && l.Length >= shortLull)
	isLateCopy := h.sent.IsCopy && h.Lag() > clocks.LateAfter
	return isLongEnough && h.Level >= Suspect && !isLateCopy
}

// unheardFor gives the time between the incident's last signal and this one. It takes the longest that any clock
// shows, since only the stamps show a gap within a backlog. A leap of the wall clock is no gap.
func unheardFor(record *Record, h *hearing) time.Duration {
	in, m := &record.Incident, &record.Memory
	elapsed := h.now.Clock - m.HeardAt + m.Away
	if h.Stamp.IsZero() || in.LastSent.IsZero() {
		return elapsed // a log without times
	}
	leap := max(0, h.now.Wall.Sub(in.LastHeard)-elapsed)
	unheard := elapsed - h.now.Wall.Sub(h.sent.Latest)
	if h.now.InLog {
		unheard, leap = max(h.sent.Latest.Sub(in.LastHeard), in.Opened.Sub(h.sent.Latest)), 0 // logs may be given newest first
	}
	isFamiliar := slices.ContainsFunc(m.Sightings, func(s sighting) bool { return s.Digest == h.digest })
	if isFamiliar && m.receiver(h.receiver) == nil {
		return unheard // a second receiver's copy, and the first one's clock may be slow
	}
	return max(unheard, h.Stamp.Sub(in.LastSent)-leap)
}

// isGarbledCopy reports whether a sentence with a bad checksum comes during a distress that is being heard well.
// What differs in it is then far more likely damage than news.
func isGarbledCopy(record *Record, h *hearing) bool {
	in := &record.Incident
	isMutedAndHeard := in.muted() && !record.Memory.Cancelled && unheardFor(record, h) < silentAfter
	return !h.sound && in.Level == Distress && (in.State == Active || isMutedAndHeard)
}

func isOldNews(record *Record, h *hearing) bool {
	in, memory := &record.Incident, &record.Memory
	if h.Level == Cancel {
		// A cancel must not end a newer call, so doubt counts as old. One receiver's stamps are in order even if its clock is wrong.
		mayBeOlder := h.receiver != memory.OwnHeardBy && h.now.Before(h.sent.Earliest, memory.OwnSent)
		return mayBeOlder || h.now.Before(h.sent.Earliest, memory.OwnEarliest)
	}
	if in.State == Closed && h.surelyBefore(in.Closed.Time) {
		return true
	}
	return h.surelyBefore(memory.cancelSentFor(h.report))
}

func (r *Record) hasHadNature(nature string) bool {
	return r.Incident.impliesNature(nature) || slices.Contains(r.Memory.Natures, nature)
}

// impliesNature reports whether the sort of beacon says as much already.
func (in *Incident) impliesNature(nature string) bool {
	isOverboardBeacon := in.Kind == KindMOB && !in.isFromOverboardSystem()
	return (isOverboardBeacon && nature == manOverboard) || (in.Kind == KindEPIRB && nature == epirbNature)
}

func isSpecific(nature string) bool {
	return nature != "" && nature != unknownNature && nature != undesignated
}

func sameNature(a, b string) bool { return a == b || (!isSpecific(a) && !isSpecific(b)) }
