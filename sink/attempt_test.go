package sink

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func busyFor(wait time.Duration) func(string) error {
	return always(&RetryAfterError{Err: ErrRefused, Wait: wait})
}

func TestRetryAfterIsHeededUpToItsLimit(t *testing.T) {
	for _, c := range []struct {
		event       string
		asked, want time.Duration
	}{
		{event: "d1", asked: 45 * time.Second, want: 45 * time.Second},
		{event: "d1", asked: time.Hour, want: time.Minute},
		{event: "a1", asked: 5 * time.Minute, want: 5 * time.Minute},
		{event: "a1", asked: 24 * time.Hour, want: 10 * time.Minute},
	} {
		withRig(t, func(t *testing.T, r *rig) {
			r.fail(busyFor(c.asked))
			r.emit(c.event)
			for range 20 { // neither new events nor probes may cut the pause short
				time.Sleep(c.want)
				r.emit("b1")
			}
			attempts := r.attempts.All()
			for i := 1; i < len(attempts); i++ {
				if gap := attempts[i].Sub(attempts[i-1]); gap != c.want {
					t.Fatalf("%+v: %v before attempt %d", c, gap, i)
				}
			}
			if status := r.Status(); len(attempts) < 20 || status.Up || !strings.Contains(status.Reason, "asks for a pause") {
				t.Errorf("%+v: %d attempts, %+v", c, len(attempts), status)
			}
		})
	}
}

func TestANewDistressShortensAPause(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.fail(busyFor(time.Hour))
		r.emit("a1")
		r.fail(nil)
		r.expect(t, 2*time.Minute, "")
		r.emit("d1")
		r.expect(t, 0, "d1 a1")
	})
}

func TestOneEventThatAlwaysAsksForAPauseIsSetAside(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.fail(func(id string) error {
			if id == "d1" {
				return &RetryAfterError{Err: ErrRefused, Wait: 30 * time.Second}
			}
			return nil
		})
		r.emit("d1", "a1")
		r.expect(t, 5*time.Minute, "a1")
		r.emit("a2")
		r.expect(t, time.Minute, "a1 a2")
	})
}

func TestASlowDestinationGetsMoreTime(t *testing.T) {
	for _, delay := range []time.Duration{12 * time.Second, 55 * time.Second} {
		withRig(t, func(t *testing.T, r *rig) {
			r.answerAfter = delay
			r.emit("d1")
			r.expect(t, 3*time.Minute, "d1")
			failures := r.Status().Failures

			time.Sleep(2 * time.Hour) // a check in between must not undo what was learnt
			r.emit("d2")
			time.Sleep(delay - time.Second)
			if status := r.Status(); !status.Up {
				t.Errorf("down while it waits for a slow answer: %+v", status)
			}
			r.expect(t, 2*time.Second, "d1 d2")
			if status := r.Status(); status.Failures != failures || status.Sent != 2 {
				t.Errorf("%+v", status)
			}

			synctest.Wait()
			r.answerAfter = 0
			r.emit("d3")
			r.fail(always(errHang))
			r.emit("d4")
			time.Sleep(defaultTimeout + time.Millisecond)
			if status := r.Status(); !strings.HasPrefix(status.Reason, "no answer within 10s") {
				t.Errorf("after a quick answer: %+v", status)
			}
		})
	}
}

func TestATimeoutThatTheOperatorSetDoesNotGrow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		settings := MessageOptions{Options: options}
		settings.Timeout = 3 * time.Second
		s := ForMessages(settings, &destination{answerAfter: 4 * time.Second})
		s.Start()
		defer s.Stop(time.Second)
		offer(s, beacon)
		time.Sleep(time.Minute)
		if status := s.Status(); status.Sent != 0 || !strings.Contains(status.Reason, "3s; if the destination is only slow, raise") {
			t.Errorf("%+v", status)
		}
	})
}
