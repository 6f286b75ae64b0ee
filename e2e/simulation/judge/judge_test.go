package judge_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/e2e/simulation/judge"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

const (
	sinking      = "DISTRESS: 232001001 is sinking at 50°30.00'N 001°30.00'W"
	sinkingAway  = "DISTRESS: 232001001 is sinking at 53°30.00'N 001°30.00'W"
	onFire       = "DISTRESS: 232001001 is on fire at 50°30.00'N 001°30.00'W"
	callAt       = time.Minute
	answerAt     = 3 * time.Minute
	laterOn      = 20 * time.Minute
	muchLaterOn  = 30 * time.Minute
	momentsLater = 5 * time.Second
)

// evening is a record with one receiver and one route, to which a case adds what it needs.
type evening struct {
	judge.Record
	crew *judge.Route
	mast *judge.Receiver
	boat *judge.Casualty
}

func newEvening() *evening {
	e := &evening{crew: &judge.Route{Name: "crew", TakesAnswers: true}, mast: &judge.Receiver{Name: "mast"}, boat: &judge.Casualty{Name: "232001001"}}
	e.Record = judge.Record{
		End: time.Hour, Repeat: 5 * time.Minute,
		Expiry: map[judge.Loudness]time.Duration{judge.Loud: 24 * time.Hour, judge.Warning: time.Hour},
		Routes: []*judge.Route{e.crew}, Receivers: []*judge.Receiver{e.mast}, Casualties: []*judge.Casualty{e.boat},
	}
	return e
}

func (e *evening) call(at judge.Time, nature string) {
	e.boat.Signals = append(e.boat.Signals, judge.Signal{
		Sent: at, Heard: at, Emergency: len(e.boat.Signals), Nature: nature, Loudness: judge.Loud, Place: &geo.Point{Lat: 50.5, Lon: -1.5},
	})
}

func (e *evening) page(at judge.Time, loudness judge.Loudness, text string) {
	e.crew.Pages = append(e.crew.Pages, judge.Page{At: at, Text: text, Loudness: loudness, Answerable: true})
}

// answer answers the newest page.
func (e *evening) answer(at judge.Time) {
	e.Actions = append(e.Actions, judge.Action{At: at, Route: e.crew, Saw: e.crew.Pages[len(e.crew.Pages)-1]})
}

// answeredSinking is a call that is paged at once with a text, and soon answered.
func (e *evening) answeredSinking(text string) {
	e.call(callAt, "sinking")
	e.page(callAt+momentsLater, judge.Loud, text)
	e.answer(answerAt)
}

// Each case plays one evening twice: once with a station that keeps the promise, and once with one that breaks it.
func TestTheJudgeTellsABrokenPromiseFromAKeptOne(t *testing.T) {
	cases := []struct {
		flaw    string
		promise judge.Promise
		play    func(e *evening, isFlawed bool)
	}{
		{"a call is never paged", judge.Paged, func(e *evening, isFlawed bool) {
			e.End = 6 * time.Minute
			e.call(callAt, "sinking")
			if !isFlawed {
				e.page(callAt+momentsLater, judge.Loud, sinking)
			}
		}},
		{"a page with no answer is not repeated", judge.Paged, func(e *evening, isFlawed bool) {
			e.End = 10 * time.Minute
			e.call(callAt, "sinking")
			e.page(callAt+momentsLater, judge.Loud, sinking)
			if !isFlawed {
				e.page(callAt+e.Repeat, judge.Loud, sinking)
			}
		}},
		{"an answer swallows a later fire", judge.Silenced, func(e *evening, isFlawed bool) {
			e.answeredSinking(sinking)
			e.call(laterOn, "fire")
			if !isFlawed {
				e.page(laterOn+momentsLater, judge.Loud, onFire)
				e.answer(laterOn + time.Minute)
			}
		}},
		{"the crew is sent to the wrong place", judge.Located, func(e *evening, isFlawed bool) {
			if isFlawed {
				e.answeredSinking(sinkingAway)
			} else {
				e.answeredSinking(sinking)
			}
		}},
		{"a deaf station says that it is ready", judge.Truthful, func(e *evening, isFlawed bool) {
			e.mast.Deaf = judge.Spans{{From: laterOn, To: e.End}}
			e.Looks = []judge.Look{{At: muchLaterOn, Ready: isFlawed}}
		}},
		{"a drill passes that nobody heard", judge.Truthful, func(e *evening, isFlawed bool) {
			e.Drills = []judge.Drill{{Span: judge.Span{From: laterOn, To: laterOn + time.Minute}, Passed: true}}
			if !isFlawed {
				e.page(laterOn+momentsLater, judge.Loud, "EXERCISE: this is a drill")
			}
		}},
		{"the crew is woken again after its answer", judge.Restful, func(e *evening, isFlawed bool) {
			e.answeredSinking(sinking)
			if isFlawed {
				e.page(laterOn, judge.Loud, sinking)
			} else {
				e.page(laterOn, judge.Quiet, sinking)
			}
		}},
	}
	for _, c := range cases {
		for _, isFlawed := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s: %t", c.flaw, isFlawed), func(t *testing.T) {
				e := newEvening()
				c.play(e, isFlawed)
				breaches := judge.Verdict(&e.Record)
				hasOther := slices.ContainsFunc(breaches, func(b judge.Breach) bool { return b.Promise != c.promise })
				if hasOther || isFlawed != (len(breaches) > 0) {
					t.Errorf("the verdict is %v", breaches)
				}
			})
		}
	}
}
