package sink

import (
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/paging"
)

// pageStates leaves the state of a forgotten incident empty.
var pageStates = map[paging.Progress]string{paging.Paged: Delivered, paging.Owed: Pending, paging.Failed: Failed, paging.NotPaged: NotSent}

// ForPages gives a sink that pages people. It is for the daemon: its pager's type is internal.
func ForPages(options Options, pager *paging.Pager) *Sink {
	s := newSink(options, nil)
	feed := paging.NewFeed(&s.runner, pager)
	s.feed, s.destination = feed, feed
	s.reachesPerson, s.hearsAnswers = true, pager.HearsAnswers()
	s.standing = func(record *alert.Record) (state, reason string) {
		progress, reason := pager.Standing(&record.Incident)
		return pageStates[progress], reason
	}
	return s
}
