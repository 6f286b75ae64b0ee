package alert

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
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

// verdict is a ruling. For a new emergency, reason tells an operator what has changed.
type verdict struct {
	ruling ruling
	reason string
}

// hearing is a report as it stands to one incident, at one instant.
type hearing struct {
	*report
	now  instant
	sent timing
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

func unreachablePlace(record *Record, h *hearing) string {
	held := record.Incident.Position
	if h.fix == nil || held == nil || h.Level < Suspect || isGarbledCopy(record, h) {
		return ""
	}
	if held.Source == FromBadChecksum && h.sound {
		return "" // the first position that can be believed
	}
	if canReach(held.Point, h.fix.Point, h.fixedAt()-record.Memory.FixAt) || record.hasBeenNear(h.fix.Point) {
		return ""
	}
	return fmt.Sprintf("reported at %s, %.0f nm from its last position", h.fix.Point, held.Range(h.fix.Point))
}

func callAfterCancel(record *Record, h *hearing) string {
	if !record.Memory.Cancelled || !h.isOwnCall() || h.surelyBefore(record.Memory.cancelSentFor(h.report)) {
		return ""
	}
	return "it calls again after a cancel"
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

// placeAfterClosing holds that whoever closed an incident with no position, or a garbled one, could not know where to look.
func placeAfterClosing(record *Record, h *hearing) string {
	in := &record.Incident
	if in.State != Closed || h.fix == nil || h.Level < Suspect {
		return ""
	}
	held := in.Position
	if held == nil || (held.Source == FromBadChecksum && h.sound && held.Range(h.fix.Point) > samePlace) {
		return "a first position"
	}
	return ""
}

// isGarbledCopy reports whether a sentence with a bad checksum comes during a distress that is being heard well.
// What differs in it is then far more likely damage than news.
func isGarbledCopy(record *Record, h *hearing) bool {
	return !h.sound && record.Incident.Level == Distress && record.Incident.State == Active
}

func isOldNews(record *Record, h *hearing) bool {
	in, memory := &record.Incident, &record.Memory
	if h.Level == Cancel {
		return h.mayPrecedeLatestCall(memory)
	}
	if in.State == Closed && h.surelyBefore(in.Closed.Time) {
		return true
	}
	return h.surelyBefore(memory.cancelSentFor(h.report))
}

func isAnotherCasualty(record *Record, h *hearing) bool {
	if !h.subject.mayBeShared() {
		return false
	}
	in := &record.Incident
	bothPlaced := h.fix != nil && in.Position != nil
	if h.subject.Known {
		return bothPlaced && isElsewhere(record, h)
	}
	// No casualty is named, so only the nature, the place and the caller tie one call to another.
	isRecent := unheardFor(record, h) <= shortLull
	if !bothPlaced {
		return !sameNature(in.Nature, h.nature) || !isRecent || isAnotherCentres(in, h.report)
	}
	reach := samePlace
	if isRecent {
		reach = positionError
	}
	natureFits := sameNature(in.Nature, h.nature) || !isSpecific(h.nature)
	return !natureFits || in.Position.Range(h.fix.Point) > reach
}

// isElsewhere is for identities that two casualties can share. It counts the time between the two reports and not
// the age of their fixes, since an old fix would otherwise put a whole coast within reach.
func isElsewhere(record *Record, h *hearing) bool {
	held := record.Incident.Position
	correctsBeacon := held.Source == FromBadChecksum && h.sound && h.subject.Identity.Class.IsBeacon()
	if correctsBeacon || canReach(held.Point, h.fix.Point, h.sentAt()-record.Memory.PlacedAt) {
		return false
	}
	return h.own || !record.hasBeenNear(h.fix.Point) // relays go on giving the first position
}

// isAnotherCentres reports whether the incident is the work of a coast station that did not send the report.
func isAnotherCentres(in *Incident, r *report) bool {
	callers := in.callers()
	if r.sender.Known && slices.Contains(callers, r.sender.MMSI) {
		return false
	}
	isAnswer := r.call == dsc.Ack || r.call == dsc.RelayAck
	if isAnswer && !r.sender.isCoast() {
		return false // a ship answers the centre's call
	}
	return slices.ContainsFunc(callers, isCoastNumber)
}

func (r *Record) hasHadNature(nature string) bool {
	return r.Incident.impliesNature(nature) || slices.Contains(r.Memory.Natures, nature)
}

// impliesNature reports whether the sort of beacon says as much already.
func (in *Incident) impliesNature(nature string) bool {
	return in.Kind == KindMOB && nature == manOverboard && !in.isFromOverboardSystem() || in.Kind == KindEPIRB && nature == epirbNature
}

// callers gives the other stations that have spoken of the casualty.
func (in *Incident) callers() []classify.MMSI {
	return slices.Concat(in.RelayedBy, in.AckedBy, in.ReportedBy)
}

func isSpecific(nature string) bool {
	return nature != "" && nature != unknownNature && nature != undesignated
}

func sameNature(a, b string) bool { return a == b || !isSpecific(a) && !isSpecific(b) }

func natureWords(nature string) string { return strings.ReplaceAll(nature, "_", " ") }
