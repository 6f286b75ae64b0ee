package sink

import (
	"cmp"
	"context"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/paging"
)

// pageFeed gives a pager the timeouts, retries and counts that every sink has. It is its own destination.
type pageFeed struct {
	sink  *Sink
	pager *paging.Pager
}

// ForPages gives a sink that pages people. It is for the daemon: its pager's type is internal.
func ForPages(options Options, pager *paging.Pager) *Sink {
	f := &pageFeed{pager: pager}
	s := newSink(options, f)
	f.sink = s
	s.feed = f
	s.pages = f
	return s
}

// ReachesPerson reports whether the sink pages people, and does not only hand incidents on to another system.
func (s *Sink) ReachesPerson() bool { return s.pages != nil }

// HearsAnswers reports whether a person can acknowledge an alarm through this sink.
func (s *Sink) HearsAnswers() bool { return s.pages != nil && s.pages.pager.HearsAnswers() }

func (f *pageFeed) ready() (more, urgent <-chan struct{}) { return nil, f.pager.Woken() }

func (f *pageFeed) backlog() (pending int, notice string) { return f.pager.Waiting(), "" }

// deliver gives the pager's fault even when it has tried nothing, so that the sink stays down for as long as that lasts.
func (f *pageFeed) deliver(ctx context.Context) (idle bool, err error) {
	attempt := f.pager.Next(ctx)
	if attempt == nil {
		return true, f.pager.Fault()
	}
	err = f.sink.attempt(ctx, attempt.Run)
	if err != nil && ctx.Err() != nil {
		return false, err // being stopped is no fault of the service
	}
	attempt.Finish(err)
	if due, isPage := attempt.Page(); isPage && err == nil {
		f.sink.countSent(1, due)
	}
	return false, f.pager.Fault()
}

// Check has nothing to do: the pager tests its link by itself.
func (f *pageFeed) Check(context.Context) (time.Duration, error) { return time.Hour, nil }

func (f *pageFeed) Close() error { return f.pager.Close() }

func (f *pageFeed) delivery(in *alert.Incident) Delivery {
	progress, words := f.pager.Standing(in)
	delivery := Delivery{Sink: f.sink.Key(), Reason: words, Person: true}
	switch progress {
	case paging.Paged:
		delivery.State = Delivered
	case paging.Owed:
		delivery.State, delivery.Reason = Pending, cmp.Or(words, f.sink.Status().Reason)
	case paging.Failed:
		delivery.State = Failed
	case paging.NotPaged:
		delivery.State = NotSent
	case paging.Forgotten:
		// The state stays empty.
	}
	return delivery
}
