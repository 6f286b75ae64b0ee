package alert

import (
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert/internal/words"
)

// Reading says which signals a tracker had read of one incident, and so what its operator can have known.
// It travels with an action, so that another tracker need not guess.
type Reading struct {
	// UpTo has each station's latest signal. A station sends a casualty's signals in order, so all before it were read too.
	UpTo []Mark `json:"up_to"`
	// Natures and Texts are those that the incident has had.
	Natures []string `json:"natures,omitempty"`
	Texts   []string `json:"texts,omitempty"`
}

// Mark names a signal by the station that heard it, and that station's own time for it. No two clocks are ever compared.
type Mark struct {
	Station string    `json:"station"`
	Stamp   time.Time `json:"stamp"`
}

// Reading gives what the tracker has read of the incident.
func (r *Record) Reading() *Reading {
	m := &r.Memory
	read := &Reading{Natures: m.Natures, Texts: m.Texts}
	if before := m.ReadBefore; before != nil {
		read.UpTo = slices.Clone(before.UpTo)
		read.Natures, read.Texts = union(before.Natures, m.Natures), union(before.Texts, m.Texts)
	}
	for _, source := range m.Sources {
		if source.OrdinaryOnly {
			continue
		}
		latest := Mark{Station: source.Station, Stamp: source.readUpTo()}
		isOutdated := func(mark Mark) bool { return mark.Station == latest.Station && !mark.Stamp.After(latest.Stamp) }
		read.UpTo = appendLatest(slices.DeleteFunc(read.UpTo, isOutdated), latest, maxListed)
	}
	return read
}

func union(earlier, later []string) []string {
	all := slices.Clone(earlier)
	for _, item := range later {
		all = including(all, item)
	}
	return all
}

// Only leaves out the other stations' signals. It is for an answer that is sent again because one station has asked:
// what the others have sent since the answer may be of another casualty.
func (r *Reading) Only(station string) *Reading {
	only := *r
	only.UpTo = without(r.UpTo, func(mark Mark) bool { return mark.Station != station })
	return &only
}

func (source receiver) readUpTo() time.Time {
	return source.LastStamp.Truncate(time.Millisecond).Add(source.ReadBeyond)
}

// noteRead is noteClock for a signal. It gives the signal's mark, and keeps it as the cause of the present alarm if it raised one.
func (m *memory) noteRead(h *hearing) Mark {
	mark := h.mark
	if at := slices.IndexFunc(m.Sources, h.receiver.names); at >= 0 && mark.Stamp.Before(m.Sources[at].readUpTo()) {
		mark.Stamp = m.Sources[at].readUpTo()
	}
	m.noteClock(h)
	if source := &m.Sources[len(m.Sources)-1]; !mark.Stamp.IsZero() {
		source.ReadBeyond += mark.Stamp.Sub(source.readUpTo())
	}
	if !mark.Stamp.Equal(h.mark.Stamp) {
		// Its clock has been set back, and the signal must not pass for one that was read long ago.
		mark.Stamp = mark.Stamp.Add(time.Millisecond)
	}
	if h.ruling == newEmergency {
		m.Cause = mark
	}
	return mark
}

// Answered is an incident on which another tracker's operator has acted.
type Answered struct {
	Incident *Incident
	At       time.Time
	// Read is nil if that tracker is of an earlier release.
	Read *Reading
	// SentAs gives the name under which the hubs know a station's signals, or "" if those never go to them.
	SentAs func(station string) string
}

// isCoveredBy reports whether that operator had read the signal which raised our present alarm. It guesses only where that cannot be known.
func (r *Record) isCoveredBy(theirs Answered) bool {
	if theirs.At.Before(r.Memory.AnswersFrom) {
		return false
	}
	cause := r.Memory.Cause
	if theirs.Read == nil || cause.Stamp.IsZero() || theirs.SentAs(cause.Station) == "" {
		return !hasMovedOn(r, theirs.Incident, theirs.At)
	}
	return theirs.hadRead(cause) && !r.showsMore(theirs.Incident, theirs.Read)
}

// hadRead reports whether that tracker is known to have read a signal.
func (a *Answered) hadRead(signal Mark) bool {
	return a.Read != nil && slices.ContainsFunc(a.Read.UpTo, func(upTo Mark) bool {
		return upTo.Station == a.SentAs(signal.Station) && !upTo.Stamp.Before(signal.Stamp)
	})
}

// StandingAnswer finds our incident for a station's alarm, if one of our operators has already answered or closed it.
// The station's signal has then been judged here, and was no news.
func (t *Tracker) StandingAnswer(theirs *Incident) (record Record, found bool) {
	best := bestCounterpart(t.candidates(theirs.subject().casualty()), theirs, func(*Incident) bool { return true })
	if best == nil {
		return Record{}, false
	}
	if best.Memory.Waiting != nil {
		t.save(best, nil) // a repeat is otherwise saved later, and after a crash no answer would ever cover it
	}
	isAnswered := best.Incident.Acknowledged != nil
	if closed := best.Incident.Closed; closed != nil {
		isAnswered = !closed.Expired
	}
	return best.Record, isAnswered && !best.mayBeAnotherThan(theirs)
}

// mayBeAnotherThan reports whether only a number, which others share, ties an answered incident to a station's.
// A beacon is often acknowledged before it has a fix, so that counts against it only if the number was never its own.
func (r *Record) mayBeAnotherThan(theirs *Incident) bool {
	ours := &r.Incident
	lacksPlace := ours.Position == nil || theirs.Position == nil
	if ours.State == Closed {
		return lacksPlace && ours.subject().mayBeShared()
	}
	return (lacksPlace || r.Memory.AnsweredUnplaced) && ours.subject().hasNoOwnNumber()
}

// hasNoOwnNumber is true of an unknown or invalid identity, and of a beacon with neither maker nor serial, such as 972000000.
func (p Party) hasNoOwnNumber() bool {
	return !p.Known || p.Identity.Class == classify.Unknown || (p.Identity.Class.IsBeacon() && p.MMSI%1_000_000 == 0)
}

// showsMore reports whether our incident shows something that theirs never has. The signal may have gone to its twin there.
func (r *Record) showsMore(theirs *Incident, read *Reading) bool {
	ours := &r.Incident
	knewNature := ours.Nature == theirs.Nature || theirs.impliesNature(ours.Nature) || slices.Contains(read.Natures, ours.Nature)
	knewWords := slices.ContainsFunc(read.Texts, func(text string) bool { return words.SaysNoMore(ours.Text, text) })
	hasOtherNature := isSpecific(ours.Nature) && !knewNature
	hasOtherWords := len(r.Memory.Texts) > 0 && !knewWords && !words.SaysNoMore(ours.Text, theirs.Text)
	hasOtherHexID := ours.HexID != "" && theirs.HexID != "" && ours.HexID != theirs.HexID
	hasOtherDevice := slices.ContainsFunc(ours.DeviceIDs, func(id string) bool { return isAnother(theirs.DeviceIDs, id) })
	return ours.Level > theirs.Level || hasOtherNature || hasOtherWords || hasOtherHexID || hasOtherDevice
}
