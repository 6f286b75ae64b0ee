package paging

import (
	"cmp"
	"context"
	"crypto/rand"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/delivery"
)

// Route is one sink that pages.
type Route struct {
	Name    string
	Service Service
	Levels  alert.Levels
	// Areas are its people's waters. With none, every incident is theirs.
	Areas []string
	// Contacts lets the register's personal fields through.
	Contacts bool
	Keys
}

// Pager decides what one sink sends, and when. A [Feed] runs it.
type Pager struct {
	Route
	chain  *Chain
	traits Traits
	logger *slog.Logger
	joined time.Time
	// run is new each time that the sink joins. It starts with no digit, since it follows a number.
	run string

	woken, listenerWoken chan struct{}
	timer                *time.Timer
	// stop and background own the goroutines that listen and probe.
	stop       context.CancelFunc
	background sync.WaitGroup

	// The chain's lock guards the rest.
	memory memory
	// unsaved holds the incidents whose part of the memory has changed. Mere drift can wait for a minute.
	unsaved    map[string]bool
	agenda     agenda
	gauges     [groupCount]gauge
	limiter    *rate.Limiter
	reported   Quota
	faultClock faultClock

	// failures holds each task that is still owed and whose last attempt failed.
	failures     map[string]failure
	failedInARow int
	failingSince time.Time
	// sendErr stays until a request works: having nothing to send proves nothing.
	sendErr, partlyErr, listenErr, probeErr error

	// wakesAt is when the timer fires, or zero.
	wakesAt    time.Time
	logins     logins
	remainders []*remainder

	waiting       int
	holdsDistress bool
}

type failure struct {
	err       error
	at, retry time.Time
}

// Join adds a sink to the chain. It goes on from what it had told its people before a restart or a reload.
func (c *Chain) Join(route Route) *Pager {
	traits := route.Service.Traits()
	p := &Pager{
		Route:         route,
		chain:         c,
		traits:        traits,
		logger:        c.Logger.With("sink", route.Name),
		run:           "-" + rand.Text()[:4],
		joined:        c.now(),
		woken:         make(chan struct{}, 1),
		listenerWoken: make(chan struct{}, 1),
		memory:        c.load(route.Name, traits.Recipient),
		unsaved:       map[string]bool{},
		agenda:        newAgenda(),
		limiter:       newLimiter(traits),
		logins:        newLogins(),
	}
	p.timer = time.AfterFunc(0, p.wake)
	known := slices.Collect(maps.Keys(p.memory.Told))

	c.mu.Lock()
	c.pagers = append(c.pagers, p)
	c.mu.Unlock()
	c.recall(append(known, c.Watch.OpenIDs()...))

	c.mu.Lock()
	for id := range p.memory.Told {
		if in := c.incidents[id]; in != nil {
			p.followPlace(in.Incident)
		} else {
			p.forgetTold(id)
		}
	}
	c.touchAll()
	p.save()
	c.mu.Unlock()
	p.startBackground()
	return p
}

// Close takes the sink out of the chain.
func (p *Pager) Close() error {
	p.stop()
	p.background.Wait()
	p.chain.mu.Lock()
	p.chain.pagers = slices.DeleteFunc(p.chain.pagers, func(other *Pager) bool { return other == p })
	p.chain.touchAll()
	p.chain.mu.Unlock()
	p.timer.Stop()
	return p.Service.Close()
}

func (p *Pager) wake() {
	delivery.Wake(p.woken)
	delivery.Wake(p.listenerWoken)
}

// next gives what to try now, or nil.
func (p *Pager) next(ctx context.Context) *task {
	p.chain.Settle(ctx)
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	select {
	case <-p.woken: // this look covers whatever has happened so far
	default:
	}
	pl := p.plan(p.chain.now())
	p.review(pl)
	chosen := p.choose(pl)
	p.wakeAt(pl.next)
	if chosen != nil {
		if chosen.compose != nil {
			p.takeTry(sending)
		}
		return chosen
	}
	if p.sendErr != nil {
		p.markUnreached(pl.sounding) // the sink is down, and may not even try them yet
	}
	return nil
}

// wakeAt sets the timer, or stops it if the time is zero.
func (p *Pager) wakeAt(at time.Time) {
	p.wakesAt = at
	if at.IsZero() {
		p.timer.Stop()
		return
	}
	p.timer.Reset(at.Sub(p.chain.now()))
}

// review brings the pager's health up to date with a plan.
func (p *Pager) review(pl *plan) {
	stillOwed := map[string]failure{}
	p.waiting, p.holdsDistress = len(pl.tasks), false
	for _, t := range pl.tasks {
		p.holdsDistress = p.holdsDistress || t.priority <= distressReminder
		if failed, found := p.failures[t.key]; found {
			stillOwed[t.key] = failed
		}
	}
	p.failures = stillOwed

	quota := p.quota(pl.now)
	if quota.fault() != nil {
		pl.lookAgainAt(quota.Resets)
		// A repeat that the quota holds back has been paged before, so the chain keeps its own time.
		isExcused := func(page owed) bool {
			return page.reason == ForRepeat || quota.allows(p.priority(page.reason, page.incident))
		}
		p.markUnreached(slices.DeleteFunc(slices.Clone(pl.sounding), isExcused))
	}
}

// choose gives the most urgent task that the service's limits allow now, or nil.
func (p *Pager) choose(pl *plan) *task {
	quota := p.quota(pl.now)
	mayLogIn := p.mayLogIn(pl)
	var allowed []*task
	for _, t := range pl.tasks {
		if !pl.isDue(p.failures[t.key].retry) {
			continue
		}
		isPage := t.compose != nil
		if !isPage || (mayLogIn && quota.allows(t.priority) && pl.isDue(p.rateAllows(t.priority, pl.now))) {
			allowed = append(allowed, t)
		}
	}
	if len(allowed) == 0 {
		return nil
	}
	// One page that always fails must not block the others. So after a failure, every second try goes to the page that was tried longest ago.
	if p.failedInARow%2 == 1 {
		return slices.MinFunc(allowed, func(a, b *task) int { return p.failures[a.key].at.Compare(p.failures[b.key].at) })
	}
	return allowed[0]
}

// markUnreached tells the sinks that come later in the chain not to wait for this one.
func (p *Pager) markUnreached(pages []owed) {
	changed := false
	for _, in := range pages {
		t := p.memory.Told[in.ID]
		if t.Unreached != in.Alarm {
			t.Unreached, changed = in.Alarm, true
			p.setTold(in.ID, t)
		}
	}
	if !changed {
		return
	}
	p.save()
	for _, other := range p.chain.pagers {
		if other != p {
			other.wake()
		}
	}
}

// Postpone tells the rest of the chain not to wait for this sink, whose service has asked for a pause.
func (p *Pager) Postpone() {
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	pl := p.plan(p.chain.now())
	p.review(pl)
	p.markUnreached(pl.sounding)
	p.wakeAt(pl.next)
}

// Fault gives the reason why the sink cannot be relied on now, or nil.
func (p *Pager) Fault() error {
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	var refused error
	for _, failed := range p.failures {
		refused = failed.err
	}
	return cmp.Or(p.memory.Unproved.fault(), p.sendErr, refused, p.partlyErr, p.probeErr, p.listenErr, p.quota(p.chain.now()).fault())
}

// Backlog counts the requests that are due and not yet made.
func (p *Pager) Backlog() delivery.Backlog {
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	return delivery.Backlog{Pending: p.waiting, Distress: p.holdsDistress}
}

// HearsAnswers reports whether a person can answer through this sink.
func (p *Pager) HearsAnswers() bool { return p.traits.Listen != nil }
