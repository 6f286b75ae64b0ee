package sink

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

func TestAnOldCancelIsCorrectedAtOnce(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.fail(always(errDown))
		r.emit("d1", "d2x", "a1", "a2", "d3")
		time.Sleep(time.Second)
		r.fail(nil)
		r.expect(t, time.Minute, "d3 d1 d2x d3 a1 a2 d3")
	})
}

func TestARefusedEventIsFollowedByTheNewest(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.fail(func(id string) error {
			if id == "d2x" {
				return ErrRefused
			}
			return nil
		})
		r.emit("d1", "d2x", "d3", "a1")
		r.expect(t, time.Hour, "d1 d3 a1")
		r.stop()
		r.fail(nil)
		r.start()
		r.expect(t, time.Minute, "d1 d3 a1 d2x d3")
	})
}

func TestSinksThatRecoverTogetherEachEndOnTheNewest(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		var destinations []*destination
		var sinks []*Sink
		for i := range 20 {
			settings := EventOptions{Options: options, Levels: alert.LevelsOf(alert.Distress)}
			settings.Name = fmt.Sprint("other", i)
			destinations = append(destinations, new(destination))
			sinks = append(sinks, ForEvents(settings, r.store.Events, stored{Store: r.store}, destinations[i]))
		}
		r.emit("d1", "d2")
		time.Sleep(time.Minute)
		for _, s := range sinks {
			s.Start()
			defer s.Stop(time.Second)
		}
		time.Sleep(time.Minute)
		for _, to := range destinations {
			if to.String() != "d2 d1 d2" {
				t.Fatalf("got %q", to)
			}
		}
	})
}

func TestEveryEventArrivesAndTheNewestLast(t *testing.T) {
	for seed := range uint64(30) {
		withRig(t, func(t *testing.T, r *rig) {
			random := rand.New(rand.NewPCG(seed, 0))
			var emitted []string
			newest := map[byte]string{}
			for seq := 1; seq <= 40; seq++ {
				id := fmt.Sprintf("%c%d%s", "abdef"[random.IntN(5)], seq, []string{"", "x"}[random.IntN(2)])
				emitted = append(emitted, id)
				newest[id[0]] = id
				switch random.IntN(8) {
				case 0:
					r.fail(always(errDown))
				case 1:
					r.fail(func(sent string) error { return map[string]error{id: ErrRefused}[sent] })
				case 2:
					r.fail(nil)
				case 3:
					r.stop()
					r.start()
				}
				r.emit(id)
				time.Sleep(time.Duration(random.IntN(20)) * time.Second)
			}
			r.fail(nil)
			time.Sleep(time.Hour)

			last := map[byte]string{}
			for _, id := range r.got.All() {
				last[id[0]] = id
			}
			for _, id := range emitted {
				if !slices.Contains(r.got.All(), id) || last[id[0]] != newest[id[0]] {
					t.Fatalf("seed %d: %s is missing, or %s is not last: %s", seed, id, newest[id[0]], r)
				}
			}
			if status := r.Status(); status.Pending != 0 || status.Dropped != 0 {
				t.Fatalf("seed %d: %+v", seed, status)
			}
		})
	}
}
