package sinktype

import (
	"time"

	"github.com/shorewatch/shorewatch/internal/paging"
)

// Pager is settings that may page people, and not only hand incidents on to another system.
type Pager interface {
	Pages() bool
	// HeldBackFor gives how long an alarm must go unanswered before it is paged.
	HeldBackFor() time.Duration
}

// Paging gives an output that pages people through a service.
func (env *Env) Paging(service paging.Service, keys paging.Keys) Output {
	route := paging.Route{Name: env.Events.Key(), Service: service, Levels: env.Events.Levels, Contacts: env.Events.Contacts, Keys: keys}
	return Output{Route: &route, Events: env.Events}
}
