// Package paging reaches a person, and keeps trying until one answers.
//
// It works from the present state, and not from a queue. Each [Pager] compares
// the incidents and faults as they now stand with what its people were last
// told, and sends the difference. So an outage or a crash leaves no backlog.
// A [Service] is only a way to send one page and to hear one answer.
package paging

import (
	"context"
	"time"
)

// Service is one way to a person. Send and [Traits.Silence] are called from one goroutine,
// [Traits.Listen] and [Traits.Probe] each from another, and Close last.
type Service interface {
	Traits() Traits
	// Send makes one attempt.
	Send(ctx context.Context, page *Page) (Receipt, error)
	Close() error
}

// Traits are what a pager must know of its service.
type Traits struct {
	// Recipient changes when other people would get the pages. It may hold a secret: only its hash is stored.
	Recipient string
	// DiffersByLoudness is set if a quiet page may work while a loud one fails, as with a program that sounds a siren.
	DiffersByLoudness bool
	// Burst pages may go at once, and after that one for each Every.
	Burst int
	Every time.Duration
	// PerDay is the number of pages allowed in a UTC day, or zero for no limit.
	PerDay int

	// Each of these is nil if the service cannot do it.

	// Listen passes answers to the inbox until the context ends or the link fails. It is then called again.
	Listen func(ctx context.Context, inbox Inbox) error
	// Probe tests the link and the keys without disturbing anybody.
	Probe func(ctx context.Context) error
	// Silence stops a page that the service keeps ringing.
	Silence func(ctx context.Context, ref string) error
}

// Receipt is what a service says when it has taken a page. All of it is optional.
type Receipt struct {
	// Ref names a page that the service keeps ringing, for [Traits.Silence] and [Inbox.Awaited].
	Ref string
	// RepeatsFor is how long the service repeats the page as the key "repeat" asks, so that the pager must not.
	RepeatsFor time.Duration
	// Quota is set by a service that reports its own, even with an error if the failed page was counted.
	Quota *Quota
	// Partly says why some of the sink's people did not get the page. The sink is down until they all get one.
	Partly error
	// Remainder is set with Partly if the service only put some of them off. It makes one attempt for those alone.
	Remainder func(context.Context) (Receipt, error)
}

// Inbox is where [Traits.Listen] reports.
type Inbox interface {
	// Listening says that the link works.
	Listening()
	// Answer takes a [Page.Token] that has come back. who is "" if the service does not know.
	// It returns a sentence for the person, and whether the token was one of this sink's.
	Answer(token, who string) (reply string, genuine bool)
	// Awaited lists the pages with a [Receipt.Ref] whose alarm has no answer yet, newest first.
	Awaited() []Awaited
	// Changed yields when Awaited may have changed.
	Changed() <-chan struct{}
}

// Awaited is a page whose answer must be polled for.
type Awaited struct {
	Ref, Token string
	// Rings is false once a newer page rings in its place.
	Rings bool
}
