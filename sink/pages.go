package sink

import (
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/paging"
)

// pageStates leaves the state of a forgotten incident empty.
var pageStates = map[paging.Progress]string{paging.Paged: Delivered, paging.Owed: Pending, paging.Failed: Failed, paging.NotPaged: NotSent}

// ForPages gives a sink that pages people. It is for the daemon: its pager's type is internal.
func ForPages(options Options, pager *paging.Pager) *Sink {
	feed := &paging.Feed{Pager: pager}
	s := newSink(options, feed)
	feed.Runner = &s.runner
	s.feed, s.reachesPerson, s.hearsAnswers = feed, true, pager.HearsAnswers()
	s.standing = func(record *alert.Record) (state, reason string) {
		progress, reason := pager.Standing(&record.Incident)
		return pageStates[progress], reason
	}
	return s
}
