package sink

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

const (
	defaultTimeout = 10 * time.Second
	firstPause     = 100 * time.Millisecond
)

var (
	options = Options{Name: "test", Logger: slog.New(slog.DiscardHandler)}
	errDown = errors.New("down")
	errHang = errors.New("hang")
)

// destination is one of every sort, whose faults a test sets.
type destination struct {
	got      testkit.Recorder[string]
	attempts testkit.Recorder[time.Time]
	mu       sync.Mutex
	fault    func(what string) error
	// answerAfter may be set while the sink is idle.
	answerAfter time.Duration
}

func (r *destination) fail(fault func(string) error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.fault = fault
}

func always(err error) func(string) error { return func(string) error { return err } }

func (r *destination) take(ctx context.Context, items ...string) (err error) {
	r.attempts.Add(time.Now())
	r.mu.Lock()
	if r.fault != nil {
		err = r.fault(items[0])
	}
	r.mu.Unlock()
	if err == nil && r.answerAfter > 0 {
		select {
		case <-time.After(r.answerAfter):
		case <-ctx.Done():
			return fmt.Errorf("%w: %w", ErrUnanswered, ctx.Err())
		}
	}
	if errors.Is(err, errHang) {
		<-ctx.Done()
	} else if err == nil {
		r.got.Add(items...)
	}
	return err
}

func (r *destination) String() string                                      { return strings.Join(r.got.All(), " ") }
func (*destination) Check(context.Context) (time.Duration, error)          { return time.Hour, nil }
func (*destination) Close() error                                          { return nil }
func (r *destination) SendEvent(ctx context.Context, e *alert.Event) error { return r.take(ctx, e.ID) }
func (r *destination) SendSignal(ctx context.Context, _ string, record []byte) error {
	return r.take(ctx, strings.TrimSpace(string(record)))
}

func (*destination) Encode(dst []byte, m *alert.Message) []byte {
	return fmt.Appendf(dst, "%-1000v", m.Sender.MMSI)
}

func (r *destination) SendBatch(ctx context.Context, b *Batch) error {
	var items []string
	for record := range b.Records() {
		items = append(items, strings.TrimSpace(string(record)))
	}
	return r.take(ctx, items...)
}

// stored is the present as the store has it, with nothing to announce again.
type stored struct {
	Incidents
	*store.Store
}

func (s stored) Get(id string) (alert.Record, bool) { return s.Store.Get(id) }
func (stored) Reannounce(func(*alert.Event))        {}

// rig is an incident sink over a real store, in a bubble of fake time.
type rig struct {
	*destination
	*Sink
	store  *store.Store
	folder string
}

func withRig(t *testing.T, test func(*testing.T, *rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{destination: new(destination), folder: t.TempDir()}
		r.start()
		defer r.stop()
		test(t, r)
	})
}

func (r *rig) start() { r.startOn(testkit.Must(store.Open(r.folder, options.Logger))) }

func (r *rig) startOn(opened *store.Store) {
	r.store = opened
	r.Sink = ForEvents(EventOptions{Options: options, Levels: alert.LevelsOf(alert.Distress, alert.Suspect)}, r.store.Events, stored{Store: r.store}, r.destination)
	r.Start()
}

func (r *rig) stop() {
	r.Stop(time.Second)
	_ = r.store.Close()
}

// emit takes ids such as d1: the first event of incident d. Incidents from d on are distress, t is a test, the rest are suspect.
// An id that ends in x is a cancel.
func (r *rig) emit(ids ...string) {
	for _, id := range ids {
		incident := alert.Incident{ID: id[:1], Level: alert.Suspect, State: alert.Active}
		if id[0] == 't' {
			incident.Level = alert.Test
		} else if id[0] >= 'd' {
			incident.Level = alert.Distress
		}
		if strings.HasSuffix(id, "x") {
			incident.State = alert.Cancelled
		}
		seq := testkit.Must(strconv.Atoi(strings.TrimSuffix(id[1:], "x")))
		record := alert.Record{Incident: incident, Stage: alert.Live, Step: alert.Step{ID: id, Seq: seq}}
		r.store.Save(record, new(record.LatestEvent()))
	}
	synctest.Wait()
}

func (r *rig) expect(t *testing.T, after time.Duration, want string) {
	t.Helper()
	if time.Sleep(after); r.String() != want {
		t.Fatalf("got %q, want %q; %+v", r, want, r.Status())
	}
}

func TestEventsGoInOrderWhileTheSinkKeepsUp(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.emit("a1", "t1", "d1", "d2", "a2")
		r.expect(t, 0, "a1 d1 d2 a2")
	})
}

func TestAfterAnOutageTheLatestOfEachDistressGoesFirst(t *testing.T) {
	for _, fault := range []error{errDown, errHang, ErrRefused} {
		withRig(t, func(t *testing.T, r *rig) {
			r.fail(always(fault))
			r.emit("a1", "d1", "a2", "d2", "t1", "d3", "b1")
			time.Sleep(time.Hour)
			attempts := r.attempts.All()
			for i := 1; i < len(attempts); i++ {
				if gap := attempts[i].Sub(attempts[i-1]); gap > defaultTimeout+firstPause {
					t.Fatalf("%v: %v between attempts", fault, gap)
				}
			}
			if status := r.Status(); status.Up || status.Pending != 6 || len(attempts) < 300 {
				t.Fatalf("%v: %d attempts, %+v", fault, len(attempts), status)
			}
			r.stop()
			r.fail(nil)
			r.start()
			r.expect(t, time.Second, "d3 a1 d1 a2 d2 b1 d3")
			r.stop()
			r.start()
			r.expect(t, time.Minute, "d3 a1 d1 a2 d2 b1 d3")
		})
	}
}

func TestRefusedEventsHoldUpNothingAndAreNeverGivenUp(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.fail(func(id string) error {
			if id == "a1" || id == "a2" || id == "a3" || id == "d1" {
				return ErrRefused
			}
			return nil
		})
		r.emit("a1")
		time.Sleep(time.Hour)
		r.emit("e1")
		r.expect(t, time.Second, "e1")
		r.emit("a2", "a3", "d1", "b1", "b2")
		time.Sleep(time.Minute)
		r.emit("f1")
		time.Sleep(time.Minute)
		got := slices.Sorted(slices.Values(r.got.All()))
		if status := r.Status(); strings.Join(got, " ") != "b1 b2 e1 f1" || status.Pending != 4 {
			t.Fatalf("got %q; %+v", r, status)
		}
		r.stop()
		r.start()
		r.fail(nil)
		if time.Sleep(time.Minute); len(r.got.All()) < 8 || r.Status().Pending != 0 || !r.Status().Up {
			t.Fatalf("got %q; %+v", r, r.Status())
		}
	})
}

func TestARefusedDistressShowsAndIsTriedAgainFirst(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		refuse := func(incidents string) {
			r.fail(func(id string) error {
				if strings.Contains(incidents, id[:1]) {
					return ErrRefused
				}
				return nil
			})
		}
		refuse("ad")
		for i := range 30 {
			r.emit(fmt.Sprint("a", i), fmt.Sprint("b", i))
			time.Sleep(time.Minute)
		}
		if !r.Status().Up {
			t.Fatalf("only lesser events are refused: %+v", r.Status())
		}
		r.emit("d1", "b30")
		for range 2 {
			time.Sleep(time.Minute)
			record, _ := r.store.Get("d")
			record.Step.Levels = alert.LevelsOf(alert.Distress)
			if status := r.Status(); status.Up || !strings.Contains(status.Reason, "refusing a distress") || r.Delivery(&record).State != Pending {
				t.Fatalf("%+v, %+v", status, r.Delivery(&record))
			}
			r.stop()
			r.start()
		}
		time.Sleep(time.Minute)
		refuse("a")
		if time.Sleep(10 * time.Second); !slices.Contains(r.got.All(), "d1") || !r.Status().Up {
			t.Errorf("got %q; %+v", r, r.Status())
		}
	})
}

func offer(s *Sink, text string) {
	for _, m := range testkit.Messages(text, time.Now()) {
		s.Offer(m)
	}
}

func ordinary(n int) string { return sim.Report{MMSI: uint32(232000000 + n)}.String() }

var beacon = sim.Beacon(972011234, nil)

func withMessages(t *testing.T, settings MessageOptions, test func(*testing.T, *Sink, *destination)) {
	synctest.Test(t, func(t *testing.T) {
		r := new(destination)
		settings.Options = options
		s := ForMessages(settings, r)
		defer s.Stop(time.Second)
		test(t, s, r)
	})
}

func TestSelection(t *testing.T) {
	relay := sim.Casualty{}.Relay(2320001)
	for want, settings := range map[string]MessageOptions{
		"232000001 972011234 123456789 232000001 002320001 002320001": {},
		"972011234 123456789 002320001 002320001":                     {Send: Flagged},
		"972011234": {Send: Signals, NoDSC: true},
		"232000001 972011234 123456789 002320001": {Dedup: time.Second},
	} {
		withMessages(t, settings, func(t *testing.T, s *Sink, r *destination) {
			offer(s, ordinary(1)+beacon+sim.Report{MMSI: 123456789}.String()+ordinary(1)+relay+sim.Sentence("$CT"+relay[3:len(relay)-5]))
			s.Start()
			if time.Sleep(time.Second); r.String() != want {
				t.Errorf("got %q, want %q", r, want)
			}
			if offer(s, beacon); settings.Dedup > 0 {
				if time.Sleep(time.Second); len(r.got.All()) != 5 {
					t.Errorf("a copy after the window was left out: %q", r)
				}
			}
		})
	}
}

func TestAFullQueueDropsOrdinaryTrafficAndSignalsOvertake(t *testing.T) {
	withMessages(t, MessageOptions{}, func(t *testing.T, s *Sink, r *destination) {
		const total = 20_000 // of 1,000 bytes
		r.fail(always(errHang))
		s.Start()
		for n := range total {
			if offer(s, ordinary(n)); n == total/10 {
				offer(s, beacon)
			}
		}
		r.fail(nil)
		time.Sleep(time.Minute)
		got, status := r.got.All(), s.Status()
		if at := slices.Index(got, "972011234"); at < 0 || at > 10 || got[len(got)-1] != "232019999" {
			t.Errorf("the beacon came at %d, and %s last", at, got[len(got)-1])
		}
		if status.Dropped < total/2 || status.Sent+status.Dropped != total+1 || status.Pending != 0 {
			t.Errorf("%+v", status)
		}
	})
}

func TestWhatIsTooOldIsDroppedAndCounted(t *testing.T) {
	withMessages(t, MessageOptions{MaxAge: time.Minute, MaxSignalAge: time.Hour}, func(t *testing.T, s *Sink, r *destination) {
		r.fail(always(errDown))
		s.Start()
		offer(s, ordinary(1)+beacon)
		time.Sleep(10 * time.Minute)
		r.fail(nil)
		if time.Sleep(time.Minute); r.String() != "972011234" || s.Status().Dropped != 1 {
			t.Errorf("got %q; %+v", r, s.Status())
		}
	})
}

func TestAnUplinksSignalsSurviveARestartAndGoFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		folder, r := t.TempDir(), new(destination)
		for n, fault := range []error{errDown, nil} {
			archive := testkit.Must(store.Open(folder, options.Logger))
			s := ForUplink(MessageOptions{Options: options}, archive.Signals, r)
			r.fail(always(fault))
			offer(s, ordinary(n)+sim.Beacon(uint32(972010000+n), nil))
			synctest.Wait()
			s.Start()
			time.Sleep(time.Minute)
			s.Stop(time.Second)
			testkit.Check(t, archive.Close())
		}
		if r.String() != "972010000 972010001 232000001" {
			t.Errorf("got %q", r)
		}
	})
}
