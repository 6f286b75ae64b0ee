// Package pagetest has a stand-in for each way of paging, with a person at its other end.
//
// Each hosted service's fake enforces the limits and errors that the service documents,
// and fails the test when a request breaks one. Mail goes to a real SMTP server.
package pagetest

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// Page is a message as the person got it.
type Page struct {
	Text string
	// Loudness is as [Service.Shows] gives it.
	Loudness string
	// Answerable is set if the page has a button or a receipt.
	Answerable bool
	// At is when it arrived. For the command's fake, it is when [Service.Pages] first found it.
	At time.Time
	// Fields holds what else came with it: headers, form values or environment variables.
	Fields map[string]string
	// Token is what the button would send, or the receipt.
	Token string
}

// Health is how a service behaves.
type Health int32

// The ways to behave. Every error quotes the request, secrets and all, as a careless proxy would.
const (
	Up Health = iota
	// Failing answers every request with a server error.
	Failing
	// Refusing turns every request down as not allowed.
	Refusing
	// Hanging answers nothing.
	Hanging
	// FailingLoudPages is a siren whose relay is broken. Only the command's fake can be so.
	FailingLoudPages
	// WithoutDevices is a user whose phones have all logged out: pages are taken, and reach nobody. Only Pushover's fake can be so.
	WithoutDevices
)

// Service is one fake.
type Service struct {
	// Keys are the sink's keys that lead here, type included, as the inside of a YAML flow mapping.
	Keys string
	// Secrets are those of the keys' values that must never show.
	Secrets []string
	// URL is the address of an HTTP service.
	URL string
	// Requests counts the requests that could have sent a page, failed ones too.
	Requests atomic.Int64
	// Refusals counts the requests of any kind whose credentials were refused.
	Refusals atomic.Int64
	// ForgivesHaste has a request beyond the service's rate only refused, without failing the test.
	ForgivesHaste atomic.Bool

	t      testing.TB
	health atomic.Int32
	// shows maps loud, warning and quiet to what this service can tell apart. Nil means all three.
	shows map[string]string
	// The hooks are nil where the service has no such thing, or needs nothing special.
	answer    func(page Page, who string)
	setHealth func(Health)
	fetch     func()
	// seen counts the pages that the test has read.
	seen int

	mu    sync.Mutex
	pages []Page
	// changed closes when an answer comes or the health changes.
	changed chan struct{}
}

// Kind is a way to make one type's fake.
type Kind struct {
	Name string
	New  func(testing.TB, Network) *Service
}

// Kinds lists every way of paging.
func Kinds() []Kind {
	return []Kind{
		{Name: "pushover", New: func(t testing.TB, n Network) *Service { return NewPushover(t, n).Service }},
		{Name: "ntfy", New: func(t testing.TB, n Network) *Service { return NewNtfy(t, n).Service }},
		{Name: "telegram", New: func(t testing.TB, n Network) *Service { return NewTelegram(t, n).Service }},
		{Name: "email", New: func(t testing.TB, n Network) *Service { return NewMail(t, n, "none") }},
		{Name: "command", New: func(t testing.TB, _ Network) *Service { return NewCommand(t) }},
		{Name: "slack", New: NewSlack},
		{Name: "teams", New: NewTeams},
	}
}

func newService(t testing.TB) *Service { return &Service{t: t, changed: make(chan struct{})} }

// Sink gives an entry of the configuration's list of sinks. more holds further keys, or is "".
func (s *Service) Sink(name, more string) string {
	return fmt.Sprintf("- {name: %s, %s, %s}\n", name, s.Keys, more)
}

// Pages gives what has arrived so far.
func (s *Service) Pages() []Page {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.fetch != nil {
		s.fetch()
	}
	return slices.Clip(s.pages)
}

// Shows gives the [Page.Loudness] with which this service shows a loud, warning or quiet page.
func (s *Service) Shows(loudness string) string {
	if s.shows == nil {
		return loudness
	}
	return s.shows[loudness]
}

// TakesAnswers reports whether [Service.Answer] can be used.
func (s *Service) TakesAnswers() bool { return s.answer != nil }

// Answer does what a person does to acknowledge a page.
func (s *Service) Answer(page Page, who string) {
	s.answer(page, who)
	s.notify()
}

// SetHealth changes how the service behaves from now on.
func (s *Service) SetHealth(health Health) {
	s.health.Store(int32(health))
	if s.setHealth != nil {
		s.setHealth(health)
	}
	s.notify()
}

func (s *Service) hasNoDevices() bool { return Health(s.health.Load()) == WithoutDevices }

func (s *Service) isUp() bool { return Health(s.health.Load()) == Up }

func (s *Service) notify() {
	s.mu.Lock()
	defer s.mu.Unlock()
	close(s.changed)
	s.changed = make(chan struct{})
}

// add needs s.mu held.
func (s *Service) add(page Page) {
	page.At = time.Now()
	s.pages = append(s.pages, page)
}

// serve starts an HTTP service. isPage tells which requests count in [Service.Requests].
func (s *Service) serve(network Network, routes http.Handler, isPage func(*http.Request) bool) {
	ctx, stop := context.WithCancel(context.Background())
	s.URL = Serve(s.t, network, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if isPage(r) {
			s.Requests.Add(1)
		}
		health := Health(s.health.Load())
		if health == Up || health == WithoutDevices {
			routes.ServeHTTP(w, r)
			return
		}
		body, _ := io.ReadAll(r.Body)
		quoted := fmt.Sprint(r.URL, " ", r.Header.Get("Authorization"), " ", string(body))
		complaint := map[string]any{"error": quoted, "errors": []string{quoted}, "description": quoted}
		switch health {
		case Failing:
			reply(w, http.StatusServiceUnavailable, complaint)
		case Refusing:
			s.Refusals.Add(1)
			reply(w, http.StatusForbidden, complaint)
		default:
			select {
			case <-r.Context().Done():
			case <-ctx.Done():
			}
		}
	}))
	s.t.Cleanup(stop)
}
