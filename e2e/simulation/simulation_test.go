package simulation

import (
	"cmp"
	"flag"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/e2e/simulation/judge"
)

var (
	oneSeed   = flag.Uint64("seed", 0, "play only this story, and with -v print all that people saw")
	seeds     = flag.Uint64("seeds", 30, "how many stories to play")
	firstSeed = flag.Uint64("first", 1, "the first of those")
	shrinks   = flag.Bool("shrink", true, "cut a story that fails down to the fewest steps")
)

func TestTheStationKeepsItsPromises(t *testing.T) { playSeeds(t, invent, *seeds) }

func TestEachAreaHasItsOwnAlarms(t *testing.T) { playSeeds(t, inventWithAreas, (*seeds+2)/3) }

func playSeeds(t *testing.T, invent func(seed uint64) story, count uint64) {
	first := *firstSeed
	if *oneSeed != 0 {
		first, count = *oneSeed, 1
	}
	debug.SetGCPercent(800) // the heap is small, and much passes through it
	var minutes atomic.Int64
	t.Cleanup(func() { t.Logf("played %d stories, %d days in all", count, minutes.Load()/(24*60)) })
	for seed := first; seed < first+count; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			whole := invent(seed)
			record := play(t, whole)
			minutes.Add(int64(record.End / time.Minute))
			if breaches := judge.Verdict(record); len(breaches) > 0 {
				t.Errorf("%s\nPlay it again with: go test ./e2e/simulation -seed %d", explain(t, whole, record, breaches), seed)
			} else if *oneSeed != 0 {
				t.Logf("\n%s\n%s", whole, transcript(record, record.End))
			}
		})
	}
}

// explain tells the shortest story that it can find in which the same promise is broken.
func explain(t *testing.T, s story, record *judge.Record, breaches []judge.Breach) string {
	breach := breaches[0]
	if !*shrinks {
		return strings.Trim(fmt.Sprintln(breaches), "[]\n")
	}
	first := breach
	fails := func(shorter story) bool {
		played := play(t, shorter)
		breaches := judge.Verdict(played)
		at := slices.IndexFunc(breaches, func(b judge.Breach) bool { return b.Promise == first.Promise && b.At <= first.At+time.Minute })
		if at >= 0 {
			record, breach = played, breaches[at]
		}
		return at >= 0
	}
	// Most causes lie shortly before what they cause, and a short story is much quicker to play again.
	for _, before := range []time.Duration{30 * time.Minute, 4 * time.Hour, day, first.At} {
		if part := s.within(first.At-before, first.At+time.Minute); fails(part) {
			s = part
			break
		}
	}
	s = shrink(s, fails)
	return fmt.Sprintf("%s\n\n%s\n%s", breach, s, transcript(record, breach.At))
}

// transcript gives the last of what was heard, paged and done, up to a moment.
func transcript(record *judge.Record, until judge.Time) string {
	type entry struct {
		at   judge.Time
		text string
	}
	var entries []entry
	add := func(at judge.Time, format string, args ...any) {
		if at <= until {
			entries = append(entries, entry{at: at, text: judge.Clock(at) + "  " + fmt.Sprintf(format, args...)})
		}
	}
	for _, casualty := range record.Casualties {
		for i, s := range casualty.Signals {
			isLast := i == len(casualty.Signals)-1
			if i == 0 || isLast || !isAlike(casualty.Signals[i-1], s) || !isAlike(s, casualty.Signals[i+1]) {
				add(s.Heard, "heard %s: %s %q at %v, cancel: %t, garbled: %t", casualty.Name, s.Loudness, s.Nature, s.Place, s.Cancel, s.Garbled)
			}
		}
	}
	for _, route := range record.Routes {
		for _, page := range route.Pages {
			add(page.At, "%s, %s: %.300s", route.Name, page.Loudness, strings.ReplaceAll(page.Text, "\n", " | "))
		}
	}
	for _, action := range record.Actions {
		add(action.At, "somebody acts on what they saw on %s, closes: %t", judge.Clock(action.Saw.At), action.Closes)
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.at, b.at) })
	if until < record.End {
		entries = entries[max(0, len(entries)-25):]
	}
	var text strings.Builder
	for _, e := range entries {
		fmt.Fprintln(&text, e.text)
	}
	return text.String()
}

func isAlike(a, b judge.Signal) bool {
	return a.Emergency == b.Emergency && a.Loudness == b.Loudness && (a.Place == nil) == (b.Place == nil) && b.Heard-a.Heard < 30*time.Minute
}
