package alert

import (
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert/internal/clocks"
)

const (
	// maxListed limits each of an incident's lists: receivers, relays, devices and places.
	maxListed = 64
	maxTexts  = 16
	// maxSightings is how many signals are remembered to know a copy by. Half are the first, and half the latest.
	maxSightings = 24
	// memoryVersion rises when older records need [Record.upgradeMemory].
	memoryVersion = 1
)

// memory is the tracker's own state for an incident. Clock and the durations named At are readings of the tracker's
// clock. Copies of a record share its slices, so these are appended to or replaced, and never changed in place.
type memory struct {
	Version int `json:"version,omitempty"`
	// Clock and Saved are when the record was saved.
	Clock   time.Duration `json:"clock"`
	Saved   time.Time     `json:"saved"`
	HeardAt time.Duration `json:"heard_at"`
	// Deaf is how long, since HeardAt, nothing could have heard the casualty.
	Deaf time.Duration `json:"deaf"`
	// Away is how long, since HeardAt, the tracker's clock has stood still for this incident, as when the daemon was down.
	Away     time.Duration `json:"away,omitempty"`
	EventAt  time.Duration `json:"event_at"`
	ClosedAt time.Duration `json:"closed_at"`
	MuteFor  time.Duration `json:"mute_for"`
	Lull     lull          `json:"lull,omitzero"`

	LastType EventType `json:"last_type"`
	// Waiting is a repeat that has not gone out as an event yet.
	Waiting *Moment `json:"waiting,omitempty"`

	Sources   []receiver `json:"sources,omitempty"`
	Sightings []sighting `json:"sightings,omitempty"`
	// Cause is the signal that raised the present alarm.
	Cause Mark `json:"cause,omitzero"`
	// AnswersFrom is set if a late cancel raised the present alarm. An answer from before then is for the emergency
	// that was cancelled, though a hub that has not had the cancel yet may send it again for the new call.
	AnswersFrom time.Time `json:"answers_from,omitzero"`
	// ReadBefore is what had been read of the same casualty's incident that an operator closed before this one.
	// A station that was cut off may still have that one open, and an answer to this one is for it too.
	ReadBefore *Reading `json:"read_before,omitempty"`
	// AnsweredUnplaced is set if the incident had no position when it was last acknowledged.
	AnsweredUnplaced bool `json:"answered_unplaced,omitempty"`

	// Alerted is the stamp of the signal that raised the present alarm.
	Alerted time.Time `json:"alerted"`
	// UnansweredSince is when an alarm last ended an acknowledgement or a test. It is zero if none has.
	UnansweredSince time.Time `json:"unanswered_since,omitzero"`
	// The latest call, the casualty's own or one that raised an alarm, was sent between OwnEarliest and OwnSent.
	OwnEarliest time.Time  `json:"own_earliest,omitzero"`
	OwnSent     time.Time  `json:"own_sent"`
	OwnHeardBy  receiverID `json:"own_heard_by,omitzero"`
	LastCalls   []lastCall `json:"last_calls,omitempty"`
	NatureSent  time.Time  `json:"nature_sent,omitzero"`
	CancelSent  time.Time  `json:"cancel_sent"`
	// Cancelled stays set after a closing, so that a muted beacon that starts again is noticed.
	Cancelled bool `json:"cancelled"`
	// CancelMayStand is set if only a late signal, which seems older than the cancel, has undone it. The next call is then still a new one.
	CancelMayStand bool `json:"cancel_may_stand,omitempty"`

	// What the incident has had, and so is no longer news.
	Natures    []string `json:"natures,omitempty"`
	Texts      []string `json:"texts,omitempty"`
	HexIDs     []string `json:"hex_ids,omitempty"`
	Places     []Point  `json:"places,omitempty"`
	HadUrgency bool     `json:"had_urgency,omitempty"`
	// Calling holds the devices that are active and not cancelled.
	Calling []string `json:"calling,omitempty"`
	// Overboard holds the people whom a crew-overboard system reports in the water.
	// OthersCalling is set while a call from anything else stands.
	Overboard     []overboardCall `json:"overboard,omitempty"`
	OthersCalling bool            `json:"others_calling,omitempty"`
	// Recovered holds when each emitter said that it was no longer active.
	Recovered map[string]time.Time `json:"recovered,omitempty"`
	// HadUnconfirmedCancel is set once an operator has been told of one.
	HadUnconfirmedCancel bool `json:"had_unconfirmed_cancel,omitempty"`

	// FixAt is when the position was taken, and PlacedAt when it was last reported.
	FixAt      time.Duration `json:"fix_at"`
	PlacedAt   time.Duration `json:"placed_at,omitempty"`
	FinePlace  bool          `json:"fine_place"`
	UntimedFix bool          `json:"untimed_fix"`
	// PlaceOutdated is set while the position is from before the lull that the present alarm followed.
	PlaceOutdated bool   `json:"place_outdated,omitempty"`
	Doubts        doubts `json:"doubts,omitzero"`
	// OverboardBy says who gave the place where a person went in. It is empty until a call has.
	OverboardBy PositionSource `json:"overboard_by,omitempty"`
	// PlacedBySystem is set once a crew-overboard system has given the place of the latest person.
	PlacedBySystem bool `json:"placed_by_system,omitempty"`

	// Fixes holds the casualty's own exact fixes of the last [driftWindow].
	Fixes []Position `json:"fixes,omitempty"`
	// Activated is when a beacon was first heard active. It is zero again once the beacon has had a fix.
	Activated time.Time `json:"activated,omitzero"`

	// OwnNature is no longer read. Like every field here that a release has had, it stays, since [Record] exposes it.
	OwnNature bool `json:"own_nature,omitempty"`

	TestRun testRun `json:"test_run,omitzero"`
}

// receiverID names an input, and a station behind it.
type receiverID struct {
	Input   string `json:"input"`
	Station string `json:"station"`
}

// sighting is a signal, and when it was sent.
type sighting struct {
	Digest uint32    `json:"digest"`
	Sent   time.Time `json:"sent"`
}

// receiver is a type of this package because released programs can reach it through [Record].
type receiver clocks.Receiver

func (id receiverID) names(known receiver) bool {
	return known.Input == id.Input && known.Station == id.Station
}

// receiver gives nil for one that is new to the incident.
func (m *memory) receiver(id receiverID) *clocks.Receiver {
	at := slices.IndexFunc(m.Sources, id.names)
	if at < 0 {
		return nil
	}
	return new(clocks.Receiver(m.Sources[at]))
}

func (m *memory) hasSighted(r *report) bool {
	return slices.ContainsFunc(m.Sightings, func(s sighting) bool {
		return s.Digest == r.digest && s.Sent.Sub(r.Stamp).Abs() <= clocks.Agreement
	})
}

// overboardCall is a person whom a crew-overboard system reports in the water.
type overboardCall struct {
	// Emitter is empty for a button, or a system that does not number its devices.
	Emitter string `json:"emitter,omitempty"`
	// Activated is a time of day, if HasActivated.
	Activated    time.Duration `json:"activated,omitempty"`
	HasActivated bool          `json:"has_activated,omitempty"`
}

func (c overboardCall) device() string {
	if c.Emitter == "" {
		return "the man-overboard button"
	}
	return "emitter " + c.Emitter
}

// overboardCallOf gives the index of the report's person among those in the water, or -1.
func (m *memory) overboardCallOf(heard *report) int {
	return slices.IndexFunc(m.Overboard, func(call overboardCall) bool { return call.Emitter == heard.overboard.Emitter })
}

// cancelSentFor gives when the cancel was sent that covers a report, or the zero time.
func (m *memory) cancelSentFor(heard *report) time.Time {
	if heard.overboard != nil {
		return m.Recovered[heard.overboard.Emitter]
	}
	return m.CancelSent
}

// lull is the longest time without a signal since the casualty last called, and where the casualty was before it.
// It is kept so that a lesser signal, such as a relay or a test, cannot hide the call that comes behind it.
type lull struct {
	Length time.Duration `json:"length,omitempty"`
	Before *Point        `json:"before,omitempty"`
}

// A real test is one burst, with a TEST text. A beacon that goes on and on with the test status may be in earnest.
const (
	endlessAfter = 10 * time.Minute
	// A pause this long ends a run.
	testPause = 5 * time.Minute
)

// testRun is an unbroken run of a beacon's reports with the test status.
type testRun struct {
	Running bool          `json:"running,omitempty"`
	BeganAt time.Duration `json:"began_at,omitempty"`
	HeardAt time.Duration `json:"heard_at,omitempty"`
}

// after gives the run with one more report.
func (run testRun) after(r *report, clock time.Duration) testRun {
	switch {
	case r.Level == Cancel, r.Level == Test && !r.testStatus:
		return testRun{}
	case !r.testStatus:
		return run
	case !run.Running, !run.isEndless() && clock-run.HeardAt > testPause:
		return testRun{Running: true, BeganAt: clock, HeardAt: clock}
	}
	run.HeardAt = clock
	return run
}

func (run testRun) isEndless() bool { return run.Running && run.HeardAt-run.BeganAt >= endlessAfter }

// shift moves the readings of one tracker's clock to another's.
func (m *memory) shift(by time.Duration) {
	readings := []*time.Duration{
		&m.Clock, &m.HeardAt, &m.EventAt, &m.ClosedAt, &m.FixAt, &m.PlacedAt, &m.TestRun.BeganAt, &m.TestRun.HeardAt,
	}
	for _, reading := range readings {
		*reading += by
	}
}

// upgradeMemory fills in what an earlier release did not keep, from the incident as it stands.
func (r *Record) upgradeMemory() {
	in, m := &r.Incident, &r.Memory
	if m.Version >= memoryVersion {
		return
	}
	m.Version = memoryVersion
	m.OthersCalling = in.Level > Test && !m.Cancelled
	m.OwnEarliest = m.OwnSent
	m.NatureSent = m.OwnSent
	m.PlacedAt = m.FixAt
	if isSpecific(in.Nature) {
		m.Natures = []string{in.Nature}
	}
	if in.Text != "" {
		m.Texts = []string{in.Text}
	}
	if in.HexID != "" {
		m.HexIDs = []string{in.HexID}
	}
	if in.Level == Distress && !m.Cancelled {
		m.Calling = slices.Clone(in.DeviceIDs)
	}
}

// appendLatest adds an item to a list. A full list loses its oldest.
func appendLatest[T any](list []T, item T, limit int) []T {
	if len(list) >= limit {
		list = slices.Clone(list[len(list)-limit+1:])
	}
	return append(list, item)
}

// including gives the list with the item in it.
func including[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return appendLatest(list, item, maxListed)
}

// without gives a copy of the list, less some items.
func without[T any](list []T, leaveOut func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(list), leaveOut)
}
