package judge

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// Never is later than every story's end.
const Never = Time(math.MaxInt64 / 2)

// Span is a stretch of time, with both its ends.
type Span struct{ From, To Time }

func (s Span) has(at Time) bool { return s.From <= at && at <= s.To }

func (s Span) touches(other Span) bool { return s.From <= other.To && other.From <= s.To }

// Spans may overlap, and be in any order.
type Spans []Span

// Has reports whether any span includes a moment.
func (all Spans) Has(at Time) bool { return all.Touches(Span{From: at, To: at}) }

// Touches reports whether any span has a moment in common with another.
func (all Spans) Touches(other Span) bool { return slices.ContainsFunc(all, other.touches) }

func (all Spans) within(window Span) Spans {
	return slices.DeleteFunc(slices.Clone(all), func(s Span) bool { return !s.touches(window) })
}

// With adds a span, or lengthens the one that ends where it begins.
func (all Spans) With(next Span) Spans {
	if at := slices.IndexFunc(all, func(s Span) bool { return s.To == next.From }); at >= 0 {
		all[at].To = next.To
		return all
	}
	return append(all, next)
}

// gaps gives the time that no span covers, in order.
func (all Spans) gaps() (gaps Spans) {
	free := Time(0)
	for _, s := range slices.SortedFunc(slices.Values(all), func(a, b Span) int { return cmp.Compare(a.From, b.From) }) {
		if s.From > free {
			gaps = append(gaps, Span{From: free, To: s.From})
		}
		free = max(free, s.To)
	}
	return append(gaps, Span{From: free, To: Never})
}

// covered gives how much of a window the spans cover.
func (all Spans) covered(window Span) time.Duration {
	covered := window.To - window.From
	for _, gap := range all.gaps() {
		covered -= max(0, min(gap.To, window.To)-max(gap.From, window.From))
	}
	return covered
}

// lasted gives the first moment at which one of these ordered spans has gone on for a length of time, counted from no earlier than from.
func (all Spans) lasted(from Time, length time.Duration) Time {
	for _, s := range all {
		if end := max(s.From, from) + length; end <= s.To {
			return end
		}
	}
	return Never
}
