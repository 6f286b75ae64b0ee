// Package drills runs a drill at regular times, and remembers whether anybody answered it.
package drills

import (
	"encoding/json"
	"log/slog"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

const memoName = "drills"

// Station is what the schedule needs of the daemon.
type Station interface {
	// OpenDrill starts a drill, and gives its incident's id.
	OpenDrill(by string) string
	// IsOpen reports whether an incident is known and not closed.
	IsOpen(id string) bool
	// HasDistress reports whether a real distress is open.
	HasDistress() bool
}

// Memos is the store, which keeps the schedule's place across restarts.
type Memos interface {
	Memo(name string) []byte
	SetMemo(name string, value []byte)
}

// Status is how the regular drills stand.
type Status struct {
	Next time.Time `json:"next"`
	// Last is when the last regular drill began.
	Last time.Time `json:"last,omitzero"`
	// Answered is when a drill was last answered since then, whether that one or one run by hand.
	Answered   time.Time `json:"answered,omitzero"`
	AnsweredBy string    `json:"answered_by,omitempty"`
	// Unanswered is set from the end of a regular drill that nobody answered, until any drill is answered.
	Unanswered bool `json:"unanswered,omitempty"`
}

// state is what outlasts a restart.
type state struct {
	// Since is when drills were first asked for.
	Since time.Time `json:"since,omitzero"`
	// Turn is when the last drill was due. The next counts from it, so a late drill does not move the day of the week.
	Turn time.Time `json:"turn,omitzero"`
	// Awaited is the id of a drill that is still open and unanswered.
	Awaited    string    `json:"awaited,omitempty"`
	Last       time.Time `json:"last,omitzero"`
	Answered   time.Time `json:"answered,omitzero"`
	AnsweredBy string    `json:"answered_by,omitempty"`
	Unanswered bool      `json:"unanswered,omitempty"`
}

// Schedule is safe for concurrent use, but only one goroutine may call Tick.
// Times of day are in the zone of the time that is passed in.
type Schedule struct {
	station Station
	memos   Memos
	logger  *slog.Logger

	// mu is never held during a call to the station, which holds its own lock while it calls Observe.
	mu    sync.Mutex
	state state
}

// NewSchedule goes on from where the last run stopped.
func NewSchedule(station Station, memos Memos, logger *slog.Logger) *Schedule {
	s := &Schedule{station: station, memos: memos, logger: logger}
	if json.Unmarshal(memos.Memo(memoName), &s.state) != nil {
		s.state = state{} // nothing was saved yet
	}
	return s
}

// change edits the state, and saves it if it then differs.
func (s *Schedule) change(edit func(*state)) state {
	s.mu.Lock()
	defer s.mu.Unlock()
	before := s.state
	edit(&s.state)
	if s.state != before {
		saved, _ := json.Marshal(s.state) // it holds only text and times
		s.memos.SetMemo(memoName, saved)
	}
	return s.state
}

// Observe takes every event. An answer to any drill proves that people can be reached.
func (s *Schedule) Observe(event *alert.Event) {
	answer := event.Data.Acknowledged
	if event.Type != alert.EventAcknowledged || !event.Data.Drill || answer == nil {
		return
	}
	s.change(func(st *state) {
		st.Awaited, st.Unanswered = "", false
		st.Answered, st.AnsweredBy = answer.Time, answer.By
	})
}

// Tick starts a drill if one is due, and gives its id. Otherwise it gives "".
func (s *Schedule) Tick(plan *Plan, now time.Time) (started string) {
	current := s.change(func(st *state) { st.follow(plan, now) })
	if plan.DrillEvery == 0 {
		return ""
	}
	if current.Awaited != "" {
		s.await(current.Awaited)
		return ""
	}
	if now.Before(current.next(plan, now)) {
		return ""
	}
	// A drill would distract from a rescue, so it waits. It waits a day at most, since a hub nearly always has an open distress.
	overdue := now.Sub(current.due(plan, now))
	if overdue < min(plan.DrillEvery, day-mostLate) && s.station.HasDistress() {
		return ""
	}

	s.change(func(st *state) { st.Answered, st.AnsweredBy = time.Time{}, "" })
	id := s.station.OpenDrill("the schedule")
	s.change(func(st *state) {
		st.Turn, st.Last = st.latestTurn(plan, now), now
		if st.Answered.IsZero() { // it may have been answered this instant
			st.Awaited = id
		}
	})
	return id
}

// await marks a drill as unanswered once it has ended. If it had been answered, Observe would have cleared Awaited.
func (s *Schedule) await(id string) {
	if s.station.IsOpen(id) {
		return
	}
	s.change(func(st *state) {
		if st.Awaited == id {
			st.Awaited, st.Unanswered = "", true
			s.logger.Error("nobody answered the regular drill", "incident", id)
		}
	})
}

// Status gives nil if the plan asks for no drills.
func (s *Schedule) Status(plan *Plan, now time.Time) *Status {
	if plan.DrillEvery == 0 {
		return nil
	}
	s.mu.Lock()
	st := s.state
	s.mu.Unlock()
	st.follow(plan, now)
	return &Status{Next: st.next(plan, now).UTC(), Last: st.Last.UTC(), Answered: st.Answered, AnsweredBy: st.AnsweredBy, Unanswered: st.Unanswered}
}

// follow starts the schedule afresh when drills are turned on or off, or when the clock has been put back far.
// A turn that was taken under a wrong date would otherwise put every drill off until that date.
func (st *state) follow(plan *Plan, now time.Time) {
	horizon := now.Add(min(plan.DrillEvery, day))
	switch {
	case plan.DrillEvery == 0:
		*st = state{}
	case st.Since.IsZero(), st.Since.After(horizon), st.Turn.After(horizon):
		st.Since, st.Turn = now, time.Time{}
	}
}

// nextTurn gives when the plan wants the next drill.
func (st *state) nextTurn(plan *Plan, now time.Time) time.Time {
	switch {
	case !st.Turn.IsZero():
		return plan.after(st.Turn.In(now.Location()))
	case plan.isInDays():
		return plan.firstFrom(st.Since.In(now.Location()))
	}
	return plan.after(st.Since)
}

// due gives the next turn. After a drill that nobody answered it is the next day at the latest:
// only an answer clears that fault, and a crew that has only phones cannot start a drill.
func (st *state) due(plan *Plan, now time.Time) time.Time {
	turn := st.nextTurn(plan, now)
	if !st.Unanswered || !plan.isInDays() {
		return turn
	}
	if again := plan.firstFrom(st.Last.In(now.Location()).Add(day / 2)); again.Before(turn) {
		return again
	}
	return turn
}

// next gives when the next drill may start. It is in the past if one may start now.
func (st *state) next(plan *Plan, now time.Time) time.Time {
	due := st.due(plan, now)
	if earliest := now.Add(-mostLate); due.Before(earliest) {
		return plan.firstFrom(earliest)
	}
	return due
}

// latestTurn gives the last turn that has come by now.
func (st *state) latestTurn(plan *Plan, now time.Time) time.Time {
	if !plan.isInDays() {
		return now
	}
	latest := st.Turn
	for turn := st.nextTurn(plan, now); !turn.After(now); turn = plan.after(turn) {
		latest = turn
	}
	return latest
}
