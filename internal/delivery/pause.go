package delivery

import (
	"errors"
	"time"
)

// However long a pause the destination asks for, it is cut to one of these.
const (
	longestPause         = 10 * time.Minute
	longestDistressPause = time.Minute
)

// WaitError is the one way for a failure to say "wait". It adds nothing to the text of Err.
type WaitError struct {
	Err error
	// Sink is how long to send nothing at all to the destination.
	Sink time.Duration
	// Request is how long this one page or poll would only fail again. Others may go meanwhile.
	Request time.Duration
	// Login is set if the credentials were refused. A sink that pages then rests, with its listener.
	Login bool
}

func (e *WaitError) Error() string { return e.Err.Error() }
func (e *WaitError) Unwrap() error { return e.Err }

// WaitOf gives the longest waits that an error asks for. They are zero if it asks for none.
func WaitOf(err error) (longest WaitError) {
	for {
		asked, found := errors.AsType[*WaitError](err)
		if !found {
			return longest
		}
		longest.Sink, longest.Request = max(longest.Sink, asked.Sink), max(longest.Request, asked.Request)
		longest.Login = longest.Login || asked.Login
		err = asked.Err
	}
}

// beginPause decides the pause after any failed attempt or check.
func (r *Runner) beginPause(err error) {
	r.pauseBegan, r.pauseAsked = time.Now(), WaitOf(err).Sink
}

// PauseLeft returns how much longer the destination must be left alone.
func (r *Runner) PauseLeft() time.Duration {
	limit := longestPause
	if r.feed.Backlog().Distress {
		limit = longestDistressPause
	}
	return max(0, min(r.pauseAsked, limit)-time.Since(r.pauseBegan))
}
