package sink

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestAMessageSinkNeedsNoLoggerAndTakesEveryCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		to := new(destination)
		s := ForMessages(MessageOptions{Options: Options{Name: "bare"}}, to)
		s.Start()
		defer s.Stop(time.Second)
		s.Keep([]byte("mine"))
		if time.Sleep(time.Second); to.String() != "mine" {
			t.Errorf("got %q", to)
		}
		want := Delivery{Sink: "bare", State: NotSent}
		if got, drill := s.Delivery(new(alert.Record)), s.AwaitDrill(t.Context(), new(alert.Record)); got != want || drill != want {
			t.Errorf("%+v, %+v", got, drill)
		}
	})
}

func TestAnIncidentSinkTakesNoMessages(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		offer(r.Sink, beacon)
		r.Keep([]byte("mine"))
		drill := r.SendDrill(t.Context(), nil)
		r.expect(t, time.Minute, "")
		if drill.State != NotSent || r.Status().Dropped != 1 {
			t.Errorf("%+v, %+v", drill, r.Status())
		}
	})
}

func TestTheLongestWaitThatAnErrorAsksForCounts(t *testing.T) {
	inner := fmt.Errorf("host: %w", &RetryAfterError{Err: ErrRefused, Wait: time.Minute})
	err := &delivery.WaitError{Err: inner, Sink: time.Second, Request: time.Hour}
	if wait := delivery.WaitOf(err); wait.Sink != time.Minute || wait.Request != time.Hour {
		t.Errorf("%v for the sink, %v for the request", wait.Sink, wait.Request)
	}
	if !errors.Is(err, ErrRefused) || err.Error() != inner.Error() {
		t.Errorf("the wait has changed the error to %q", err)
	}
}

// silent is a message destination that allocates nothing itself.
type silent struct{ destination }

func (*silent) Encode(dst []byte, m *alert.Message) []byte { return append(dst, m.NMEA...) }
func (*silent) SendBatch(context.Context, *Batch) error    { return nil }

func TestAnOrdinaryMessageAllocatesNothingOnItsWayOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := ForMessages(MessageOptions{Options: options}, new(silent))
		s.Start()
		defer s.Stop(time.Second)
		m := testkit.Messages(ordinary(1), time.Now())[0]
		allocations := testing.AllocsPerRun(100, func() {
			s.Offer(m)
			time.Sleep(time.Second)
		})
		if sent := s.Status().Sent; allocations != 0 || sent != 101 {
			t.Errorf("%v allocations for each of %d messages", allocations, sent)
		}
	})
}
