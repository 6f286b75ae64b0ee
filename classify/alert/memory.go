package alert

import (
	"slices"
	"time"
)

const (
	// maxListed limits each of an incident's lists: receivers, relays, devices and places.
	maxListed = 64
	maxTexts  = 16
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
	Deaf     time.Duration `json:"deaf"`
	EventAt  time.Duration `json:"event_at"`
	ClosedAt time.Duration `json:"closed_at"`
	MuteFor  time.Duration `json:"mute_for"`
	Lull     lull          `json:"lull,omitzero"`

	LastType EventType `json:"last_type"`
	// Waiting is a repeat that has not gone out as an event yet.
	Waiting *Moment `json:"waiting,omitempty"`

	Sources   []receiver `json:"sources,omitempty"`
	Sightings []sighting `json:"sightings,omitempty"`

	// Alerted is the stamp of the signal that raised the present alarm.
	Alerted time.Time `json:"alerted"`
	// UnansweredSince is when an alarm last ended an acknowledgement or a test. It is zero if none has.
	UnansweredSince time.Time `json:"unanswered_since,omitzero"`
	// The latest call, the casualty's own or one that raised an alarm, was sent between OwnEarliest and OwnSent.
	OwnEarliest time.Time  `json:"own_earliest,omitzero"`
	OwnSent     time.Time  `json:"own_sent"`
	OwnHeardBy  receiverID `json:"own_heard_by,omitzero"`
	NatureSent  time.Time  `json:"nature_sent,omitzero"`
	CancelSent  time.Time  `json:"cancel_sent"`
	// Cancelled outlasts the state, so that a muted beacon's return is noticed.
	Cancelled bool `json:"cancelled"`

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
	PlaceOutdated bool `json:"place_outdated,omitempty"`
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

// without gives the list with the item left out.
func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(slices.Clone(list), func(other T) bool { return other == item })
}
