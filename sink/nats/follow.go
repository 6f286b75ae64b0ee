package nats

import (
	"context"
	"encoding/json"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/internal/coast"
)

// readSubject is the one subject that a station must be allowed to publish to, to read the hubs' actions.
const readSubject = "$JS.API.STREAM.MSG.GET." + coast.SignalStream

// How often a station asks for the hubs' next action. With polling, NATS needs no consumer for
// each of a thousand stations, and a station that was cut off simply goes on from its bookmark.
const (
	askWhileUnanswered = time.Second
	askWithIncidents   = 5 * time.Second
	// askWhileIdle keeps the bookmark of a station that follows the hubs close to the end of the stream.
	askWhileIdle    = time.Minute
	askAfterRefusal = 5 * time.Minute
	// checkPlaceEvery is how often the bookmark is looked up. A stream that has been made again starts at 1, and tells nobody.
	checkPlaceEvery = 10 * time.Second
)

// follower reads what the hubs' operators have done. One connection's goroutine uses it at a time.
type follower struct {
	station string
	// obeys is set if the station applies the actions, as well as showing them.
	obeys bool
	desk  coast.Desk
	saved coast.SavedBookmark
	// forbidden is set while NATS does not let the station read.
	forbidden atomic.Bool
}

// readRequest asks for one message: by its number, the first on a subject from that number on, or the last on a subject.
type readRequest struct {
	Sequence uint64 `json:"seq,omitempty"`
	NextOn   string `json:"next_by_subj,omitempty"`
	LastOn   string `json:"last_by_subj,omitempty"`
}

type storedMessage struct {
	Subject  string    `json:"subject"`
	Sequence uint64    `json:"seq"`
	Data     []byte    `json:"data"`
	Time     time.Time `json:"time"`
}

// run reads until ctx ends.
func (f *follower) run(ctx context.Context, conn *coast.Connection) {
	ticker := time.NewTicker(askWhileUnanswered)
	defer ticker.Stop()
	var asked, checked time.Time
	var next uint64 // the sequence number to read from, or 0 until that is known
	for {
		hasIncidents, unanswered := f.desk.HasIncidents()
		if f.isDue(time.Since(asked), hasIncidents, unanswered) {
			asked = time.Now()
			var err error
			if next == 0 || (f.obeys && time.Since(checked) >= checkPlaceEvery) {
				checked = time.Now()
				next, err = f.findStart(ctx, conn, hasIncidents)
			}
			if err == nil {
				next, err = f.readFrom(ctx, conn, next)
			}
			// Any other fault also stops the publishing, which reports it.
			f.forbidden.Store(err != nil && conn.Forbids(readSubject))
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

func (f *follower) isDue(sinceAsked time.Duration, hasIncidents, unanswered bool) bool {
	switch {
	case !hasIncidents && !f.obeys:
		return false
	case f.forbidden.Load():
		return sinceAsked >= askAfterRefusal
	case unanswered && f.obeys:
		return true
	case hasIncidents:
		return sinceAsked >= askWithIncidents
	default:
		return sinceAsked >= askWhileIdle
	}
}

// findStart gives the sequence number from which a new connection reads.
func (f *follower) findStart(ctx context.Context, conn *coast.Connection, hasIncidents bool) (uint64, error) {
	if !hasIncidents {
		// Nothing that has been done so far can concern this station.
		last, err := read(ctx, conn, readRequest{LastOn: coast.Actions.Wildcard()})
		if err != nil {
			return 0, err
		}
		if last == nil {
			return 1, nil
		}
		f.saved.Save(coast.Bookmark{Sequence: last.Sequence, Stored: last.Time})
		return last.Sequence + 1, nil
	}
	mark := f.saved.Load()
	if mark.Sequence == 0 {
		return 1, nil
	}
	marked, err := read(ctx, conn, readRequest{Sequence: mark.Sequence})
	if err != nil {
		return 0, err
	}
	if marked == nil || !marked.Time.Equal(mark.Stored) {
		return 1, nil // it has expired, or the stream has lost its end
	}
	return mark.Sequence + 1, nil
}

// readFrom takes every action from a sequence number on, and gives the number after the last.
func (f *follower) readFrom(ctx context.Context, conn *coast.Connection, next uint64) (uint64, error) {
	for {
		message, err := read(ctx, conn, readRequest{Sequence: next, NextOn: coast.Actions.Wildcard()})
		if message == nil {
			return next, err
		}
		action, err := coast.DecodeAction(message.Subject, message.Data)
		isOwn := message.Subject == coast.Actions.Subject(f.station) // a hub can have an uplink too
		if err == nil && !isOwn {
			f.desk.TakeHubAction(action, f.obeys)
		}
		f.saved.Save(coast.Bookmark{Sequence: message.Sequence, Stored: message.Time})
		next = message.Sequence + 1
	}
}

// read gives nil if there is no such message. The client library would need further permissions for this.
func read(ctx context.Context, conn *coast.Connection, request readRequest) (*storedMessage, error) {
	ctx, cancel := context.WithTimeout(ctx, coast.RequestTimeout)
	defer cancel()
	body, err := json.Marshal(request)
	if err != nil {
		return nil, err
	}
	reply, err := conn.Conn().RequestWithContext(ctx, readSubject, body)
	if err != nil {
		return nil, err
	}
	var answer struct {
		Message *storedMessage      `json:"message"`
		Error   *jetstream.APIError `json:"error"`
	}
	if err := json.Unmarshal(reply.Data, &answer); err != nil {
		return nil, err
	}
	if answer.Error != nil && answer.Error.ErrorCode != jetstream.JSErrCodeMessageNotFound {
		return nil, answer.Error
	}
	return answer.Message, nil
}

func (f *follower) notice() string {
	if !f.forbidden.Load() {
		return ""
	}
	effect := "shown"
	if f.obeys {
		effect = "followed"
	}
	return fmt.Sprintf("the hubs' actions are not %s here: let this station publish to %s", effect, readSubject)
}
