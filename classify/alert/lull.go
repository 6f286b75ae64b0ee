package alert

import (
	"fmt"
	"slices"
	"time"
)

// An answer covers the emergency that was going on. A call that follows a lull may be the next one.
const (
	// After shortLull the casualty's own call is a new emergency, and after longLull anybody's is.
	shortLull = time.Hour
	longLull  = 6 * time.Hour
)

// lull is the longest time without a signal since the casualty last called, and where the casualty was before it.
// It is kept so that a lesser signal, such as a relay or a test, cannot hide the call that comes behind it.
type lull struct {
	Length time.Duration `json:"length,omitempty"`
	Before *Point        `json:"before,omitempty"`
}

// unheardFor gives the time between the incident's last signal and this one. It takes the longest that any clock
// shows: the tracker's stops while the daemon is down, and only the stamps show a gap within a backlog.
func unheardFor(record *Record, h *hearing) time.Duration {
	in, m := &record.Incident, &record.Memory
	unheard := max(h.sentAt()-m.HeardAt, h.sent.latest.Sub(in.LastHeard))
	_, isKnown := m.receiver(h.receiver)
	isFamiliar := slices.ContainsFunc(m.Sightings, func(s sighting) bool { return s.Digest == h.digest })
	if isFamiliar && !isKnown {
		return unheard // a second receiver's copy, and the first one's clock may be slow
	}
	return max(unheard, h.stamp.Sub(in.LastSent))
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
	isLateCopy := h.sent.isCopy && h.lag() > lateAfter
	return isLongEnough && h.Level >= Suspect && !isLateCopy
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

// noteHeard marks the time of a signal. It keeps a lull until a call has been judged against it.
func (r *Record) noteHeard(h *hearing, v verdict) {
	in, m := &r.Incident, &r.Memory
	if r.Step.Seq > 0 {
		m.Lull = lullBefore(r, h)
	}
	hasFreshFix := h.fix != nil && !h.fix.Stale
	switch {
	case v.ruling == newEmergency && m.Lull.Length > 0:
		r.startAfresh(h)
	case v.ruling == repeat && in.muted() && m.Lull.isEndedBy(h) && hasFreshFix:
		m.Lull = lull{} // it has not moved
	}
	in.LastHeard = h.now.wall
	m.HeardAt, m.Deaf = h.now.clock, 0
	if !h.now.before(h.stamp, in.LastSent) {
		in.LastSent, in.Late = h.stamp, h.lag() > lateAfter
	}
}

// startAfresh is for an alarm after a lull. Whoever answers it knows only what the incident now shows, so earlier
// natures and words are news again.
func (r *Record) startAfresh(h *hearing) {
	in, m := &r.Incident, &r.Memory
	m.Lull = lull{}
	m.Natures = slices.DeleteFunc(slices.Clone(m.Natures), func(nature string) bool { return nature != in.Nature || isSpecific(h.nature) })
	m.Texts = slices.DeleteFunc(slices.Clone(m.Texts), func(text string) bool { return text != in.Text || h.text != "" })
	r.outdatePosition(h)
}
