package simulation

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/e2e/simulation/judge"
)

const day = 24 * time.Hour

// story is all that happens to one station.
type story struct {
	setup setup
	steps []timed
	// start is when the daemon first starts. calm is when every fault has ended, and no casualty calls any more.
	start, calm time.Duration
	// isCutShort is set if it ends at calm, though faults may go on.
	isCutShort bool
}

// step is something that happens. It must make sense whichever other steps are left out.
type step interface {
	fmt.Stringer
	begin(*world)
}

type timed struct {
	at time.Duration
	step
}

func (s *story) add(at time.Duration, what step) {
	s.steps = append(s.steps, timed{at: at, step: what})
}

func (s *story) sort() {
	slices.SortStableFunc(s.steps, func(a, b timed) int { return cmp.Compare(a.at, b.at) })
}

func (s story) String() string {
	var text strings.Builder
	fmt.Fprintln(&text, s.setup)
	for _, t := range s.steps {
		fmt.Fprintf(&text, "%s  %s\n", judge.Clock(t.at), t.step)
	}
	return text.String()
}

// within gives the part of the story that is between two times.
func (s story) within(start, calm time.Duration) story {
	s.isCutShort = calm < s.calm
	s.start, s.calm = max(s.start, start), min(s.calm, calm)
	s.steps = slices.DeleteFunc(slices.Clone(s.steps), func(t timed) bool { return t.at < s.start || t.at > s.calm })
	return s
}

// shrink leaves out as many steps as it can while the story still fails: halves at first, and at last single steps.
func shrink(s story, fails func(story) bool) story {
	for size := (len(s.steps) + 1) / 2; size > 0; {
		before := len(s.steps)
		for from := 0; from < len(s.steps); {
			shorter := s
			shorter.steps = slices.Delete(slices.Clone(s.steps), from, min(from+size, len(s.steps)))
			if len(shorter.steps) > 0 {
				shorter.start = max(s.start, shorter.steps[0].at-time.Minute)
			}
			if fails(shorter) {
				s = shorter
			} else {
				from += size
			}
		}
		if size > 1 || len(s.steps) == before {
			size /= 2
		}
	}
	return s
}
