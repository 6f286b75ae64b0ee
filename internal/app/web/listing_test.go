package web

import (
	"context"
	"fmt"
	"iter"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// archiveOnly is a daemon with one open incident, and these closed ones.
type archiveOnly struct {
	Backend
	closed iter.Seq[*alert.Incident]
}

func (archiveOnly) OpenIncidents() []*alert.Incident { return []*alert.Incident{{ID: "open"}} }

func (a archiveOnly) ClosedIncidents() iter.Seq[*alert.Incident] { return a.closed }

// reader is a client that does something whenever it is sent a piece of the answer.
type reader struct {
	*httptest.ResponseRecorder
	onWrite func()
}

func (r reader) Write(data []byte) (int, error) {
	r.onWrite()
	return len(data), nil
}

func listFor(closed iter.Seq[*alert.Incident]) func(w http.ResponseWriter, query string) {
	handler := handlers{Backend: archiveOnly{closed: closed}, now: time.Now}.incidents(make(turns, listingsAtOnce), false)
	return func(w http.ResponseWriter, query string) {
		handler(w, httptest.NewRequest(http.MethodGet, "/?"+query, nil))
	}
}

func TestStalledListingsDoNotHoldUpTheOpenIncidents(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		list := listFor(func(func(*alert.Incident) bool) {})
		resume := make(chan struct{})
		defer close(resume)
		for range listingsAtOnce {
			go list(reader{httptest.NewRecorder(), func() { <-resume }}, "state=all")
		}
		synctest.Wait()
		open, fifth, start := httptest.NewRecorder(), httptest.NewRecorder(), time.Now()
		list(open, "")
		if !strings.Contains(open.Body.String(), `"open"`) || time.Since(start) > 0 {
			t.Errorf("after %v: %s", time.Since(start), open.Body)
		}
		list(fifth, "state=closed")
		if fifth.Code != http.StatusServiceUnavailable {
			t.Errorf("a fifth listing got %d", fifth.Code)
		}
	})
}

// BenchmarkListingClosed reports the most live heap that listing 50,000 closed incidents adds.
func BenchmarkListingClosed(b *testing.B) {
	archive := testkit.Must(store.Open(b.TempDir(), slog.New(slog.DiscardHandler)))
	defer archive.Close()
	for i := range mostClosed {
		in := alert.Incident{ID: fmt.Sprint(970000000+i, "-a"), Summary: strings.Repeat("words ", 25), Nearby: make([]alert.Nearby, 5)}
		in.State, in.Closed = alert.Closed, &alert.Closing{Action: alert.Action{Time: time.Unix(int64(i), 0)}}
		archive.Save(alert.Record{Stage: alert.Retired, Incident: in, Timeline: make([]alert.Moment, 10)}, nil)
		if i%1000 == 999 {
			testkit.Check(b, archive.Sync(context.Background()))
		}
	}
	liveHeap := func() float64 { return float64(testkit.LiveHeap()) / 1e6 }
	liveHeap() // pools are emptied only by a second collection
	before, most, writes := liveHeap(), 0.0, 0
	sample := func() {
		if writes++; writes%5003 == 0 {
			most = max(most, liveHeap()-before)
		}
	}
	for b.Loop() {
		listFor(archive.Closed(nil))(reader{httptest.NewRecorder(), sample}, "state=closed&limit=50000")
	}
	if writes < mostClosed {
		b.Fatalf("only %d writes", writes)
	}
	b.ReportMetric(most, "heap-MB")
}
