package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/watch"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink"
)

// rehearsalStep is how finely a rehearsal follows the tracker's timers while an incident is open.
const rehearsalStep = time.Minute

// RehearsedPage is a page that would have gone.
type RehearsedPage struct {
	// Time is zero if the log has no times.
	Time     time.Time     `json:"time,omitzero"`
	Sink     string        `json:"sink"`
	Loudness string        `json:"loudness"`
	Reason   paging.Reason `json:"reason"`
	// MMSI is nil for an unknown vessel, and for a flood.
	MMSI *classify.MMSI `json:"mmsi,omitempty"`
	Text string         `json:"text"`
}

// Rehearsal plays saved messages at a configuration's real tracker and pagers, in the log's own time.
// Each alarm is answered at once. It opens no connection, runs no command and touches no store.
type Rehearsal struct {
	// Table classifies as the configuration would, and Sinks names its sinks that page.
	Table *classify.Table
	Sinks []string

	station string
	log     *watch.Log
	chain   paging.Chain
	pagers  []*paging.Pager
	// clock is paging's time. It runs with the log's, but never goes back when that does.
	clock time.Time
	// nextPage is when a page falls due by that clock, or zero.
	nextPage time.Time
	hasNews  bool
	// quiet is set while no incident is open, so that time can pass in one step.
	quiet bool
}

// NewRehearsal gives one that hands each page to show.
func NewRehearsal(settings *config.Config, show func(RehearsedPage)) (*Rehearsal, error) {
	logger := slog.New(slog.DiscardHandler)
	loaded := loadTables(settings, logger)
	if loaded.fault != nil {
		return nil, loaded.fault
	}
	r := &Rehearsal{Table: loaded.mids, station: settings.Station, clock: time.Unix(0, 0), quiet: true}
	r.log = watch.NewLog(watchSettings(settings, loaded, new(coast.Roster)))
	r.log.Announce = func(event *alert.Event) {
		r.chain.Observe(event)
		r.hasNews = true
	}
	r.chain = paging.Chain{
		Station: settings.Station, Watch: r.log, Store: noStore{}, Logger: logger,
		Settle: func(context.Context) {}, Now: func() time.Time { return r.clock },
	}
	for _, entry := range settings.Sinks {
		if !entry.Settings.Pages() {
			continue
		}
		options := entry.EventOptions(sink.Options{Name: entry.Name, Type: entry.Type, Logger: logger})
		made, err := entry.Settings.NewOutput(sinktype.Env{Station: settings.Station, SendsIncidents: true, Events: options})
		if err != nil {
			return nil, fmt.Errorf("sink %s: %w", entry.Name, err)
		}
		r.Sinks = append(r.Sinks, entry.Name)
		r.pagers = append(r.pagers, r.chain.Rehearse(*made.Route, func(page *paging.Page) { show(r.describe(entry.Name, page)) }))
	}
	if len(r.Sinks) == 0 {
		return nil, errors.New("the configuration has no sink that pages people, so there is nothing to rehearse")
	}
	return r, nil
}

func (r *Rehearsal) describe(sink string, page *paging.Page) RehearsedPage {
	described := RehearsedPage{Time: r.log.Now().UTC(), Sink: sink, Loudness: page.Loudness.String(), Reason: page.Reason, Text: page.Text()}
	if page.Reason != paging.ForFlood {
		described.MMSI = page.Event.Data.MMSI
	}
	return described
}

// NextFile says that the times may now start again from anywhere.
func (r *Rehearsal) NextFile() { r.log.NextFile() }

// Observe takes the log's next message.
func (r *Rehearsal) Observe(m *alert.Message) {
	if m.Station == "" {
		m.Station = r.station
	}
	switch now := r.log.Now(); {
	case now.IsZero() && m.Time.After(r.clock):
		r.clock = m.Time
	case now.IsZero():
		r.finishPages() // with no times, nothing says that two signals came together
	case m.Time.After(now):
		r.pass(m.Time.Sub(now))
	}
	r.log.Observe(m)
	r.page()
}

// pass lets time pass, and stops wherever something may be due.
func (r *Rehearsal) pass(span time.Duration) {
	for span > 0 {
		step := span
		if !r.quiet {
			step = min(step, rehearsalStep)
		}
		if !r.nextPage.IsZero() {
			step = min(step, r.nextPage.Sub(r.clock))
		}
		span -= step
		r.clock = r.clock.Add(step)
		if now := r.log.Now(); !now.IsZero() {
			r.log.PassTo(now.Add(step))
		}
		r.page()
	}
}

// page sends what is due, and answers each alarm that has gone out.
func (r *Rehearsal) page() {
	for r.hasNews || (!r.nextPage.IsZero() && !r.nextPage.After(r.clock)) {
		r.hasNews = false
		r.nextPage = r.chain.SendDue(context.Background())
		for _, id := range slices.Sorted(slices.Values(r.chain.Paged())) {
			_ = r.log.Acknowledge(id, alert.Action{Time: r.log.Now(), By: "the rehearsal"}) // it is open, or it would want no answer
		}
		r.chain.Tick(nil)
		r.quiet = len(r.log.OpenIDs()) == 0
	}
}

// finishPages sends the pages that wait only for a service's rate or a flood's pause.
func (r *Rehearsal) finishPages() {
	for !r.nextPage.IsZero() && r.nextPage.Sub(r.clock) <= time.Minute {
		r.pass(r.nextPage.Sub(r.clock))
	}
}

// Close ends the rehearsal, when the logs have been read.
func (r *Rehearsal) Close() {
	r.finishPages()
	for _, pager := range r.pagers {
		_ = pager.Close() // a stand-in has nothing to close
	}
}

// noStore forgets everything.
type noStore struct{}

func (noStore) Memo(string) []byte                  { return nil }
func (noStore) MemosUnder(string) map[string][]byte { return nil }
func (noStore) SetMemo(string, []byte)              {}
func (noStore) Sync(context.Context) error          { return nil }
