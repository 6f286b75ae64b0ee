package simulation

import (
	"slices"
	"testing"
	"time"
)

// hourly gives a story with a step at each whole hour, from 1 on.
func hourly(steps int) story {
	s := story{calm: time.Duration(steps+1) * time.Hour}
	for hour := range steps {
		s.add(time.Duration(hour+1)*time.Hour, look{})
	}
	return s
}

func hoursOf(s story) (hours []int) {
	for _, planned := range s.steps {
		hours = append(hours, int(planned.at/time.Hour))
	}
	return hours
}

func TestShrinkingLeavesOnlyTheStepsThatMatter(t *testing.T) {
	for _, needed := range [][]int{{1}, {40}, {7, 8}, {3, 20, 39}} {
		shortest := shrink(hourly(40), func(s story) bool {
			return !slices.ContainsFunc(needed, func(hour int) bool { return !slices.Contains(hoursOf(s), hour) })
		})
		if got := hoursOf(shortest); !slices.Equal(got, needed) {
			t.Errorf("the steps at %v are left, want %v", got, needed)
		}
		if want := time.Duration(needed[0])*time.Hour - time.Minute; shortest.start != want {
			t.Errorf("with steps at %v it starts at %s, want %s", needed, shortest.start, want)
		}
	}
}

func TestShrinkingTriesAgainAStepThatOnlyALaterOneNeeded(t *testing.T) {
	shortest := shrink(hourly(3), func(s story) bool {
		has := func(hour int) bool { return slices.Contains(hoursOf(s), hour) }
		return has(2) && (has(1) || !has(3))
	})
	if got := hoursOf(shortest); !slices.Equal(got, []int{2}) {
		t.Errorf("the steps at %v are left, want only 2", got)
	}
}

func TestASeedAlwaysGivesTheSameStory(t *testing.T) {
	first, again, other := invent(7).String(), invent(7).String(), invent(8).String()
	if first != again || first == other {
		t.Errorf("seed 7 gave:\n%s\nand then:\n%s\nand seed 8:\n%s", first, again, other)
	}
}
