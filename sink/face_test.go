package sink

import (
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/delivery"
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
