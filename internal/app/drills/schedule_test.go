package drills

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/google/go-cmp/cmp"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func parse(text string) (*Plan, error) {
	plan, c := new(Plan), settings.NewChecker("a.yml")
	c.Decode(text, plan)
	plan.CheckDrills(c)
	return plan, c.Err()
}

// station is restarted before every tick, so whatever a test shows also outlasts a restart.
type station struct {
	plan             *Plan
	now, openUntil   time.Time
	memo             []byte
	asleep, distress bool
	drills           []string
}

func (s *station) Memo(string) []byte             { return s.memo }
func (s *station) SetMemo(_ string, value []byte) { s.memo = value }
func (s *station) IsOpen(string) bool             { return s.now.Before(s.openUntil) }
func (s *station) HasDistress() bool              { return s.distress }

func (s *station) OpenDrill(string) string {
	s.openUntil = s.now.Add(5 * time.Minute)
	s.drills = append(s.drills, s.now.Format("Mon 2 Jan 15:04"))
	return fmt.Sprint("drill", len(s.drills))
}

func (s *station) schedule() *Schedule { return NewSchedule(s, s, slog.New(slog.DiscardHandler)) }

func (s *station) answer(drill bool) {
	s.schedule().Observe(&alert.Event{Type: alert.EventAcknowledged, Data: alert.Incident{Drill: drill, Acknowledged: &alert.Action{Time: s.now, By: "Anna"}}})
}

func (s *station) run(span time.Duration) {
	for end := s.now.Add(span); s.now.Before(end); s.now = s.now.Add(10 * time.Minute) {
		if s.schedule().Tick(s.plan, s.now) != "" && !s.asleep {
			s.answer(true)
		}
	}
}

func (s *station) status() *Status { return s.schedule().Status(s.plan, s.now) }

func (s *station) expect(t *testing.T, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, s.drills); diff != "" {
		t.Error(diff)
	}
	s.drills = nil
}

// newStation starts at noon on Monday 15 March 2027. Summer time begins on the 28th.
func newStation(config string) *station {
	return &station{plan: testkit.Must(parse(config)), now: time.Date(2027, 3, 15, 12, 0, 0, 0, testkit.Must(time.LoadLocation("Europe/London")))}
}

func TestDrillsKeepTheirDayAndHourThroughRestartsAndSummerTime(t *testing.T) {
	s := newStation("drill_every: 7d")
	s.run(21 * day)
	s.expect(t, "Tue 16 Mar 10:00", "Tue 23 Mar 10:00", "Tue 30 Mar 10:00")
	if status := s.status(); status.Unanswered || status.AnsweredBy != "Anna" || status.Next.Format(time.RFC3339) != "2027-04-06T09:00:00Z" {
		t.Errorf("%+v", status)
	}
}

func TestAMissedDrillIsMadeUpButNeverAtNight(t *testing.T) {
	s := newStation("drill_every: 7d\ndrill_at: 18:30")
	s.run(day)
	s.now = s.now.Add(7*day + 15*time.Hour) // off until three on the Wednesday morning
	s.run(7 * day)
	s.expect(t, "Mon 15 Mar 18:30", "Wed 24 Mar 18:30", "Mon 29 Mar 18:30")
}

func TestAnUnansweredDrillIsAFaultUntilADrillIsAnswered(t *testing.T) {
	s := newStation("drill_every: 7d")
	s.asleep = true
	s.run(2 * day)
	s.answer(false)
	if !s.status().Unanswered {
		t.Error("there is no fault")
	}
	s.asleep = false
	s.run(7 * day)
	s.expect(t, "Tue 16 Mar 10:00", "Wed 17 Mar 10:00", "Thu 18 Mar 10:00", "Tue 23 Mar 10:00")
	if s.status().Unanswered {
		t.Error("the fault has outlasted an answer")
	}
}

func TestADrillGivesWayToADistressForADay(t *testing.T) {
	s := newStation("drill_every: 7d")
	s.distress = true
	s.run(3 * day)
	s.expect(t, "Wed 17 Mar 10:00")
}

func TestAClockThatWasYearsAheadDoesNotEndTheDrills(t *testing.T) {
	s := newStation("drill_every: 7d")
	s.now = s.now.AddDate(10, 0, 0)
	s.run(day)
	s.now, s.drills = s.now.AddDate(-10, 0, 0), nil
	s.run(day)
	s.expect(t, "Wed 17 Mar 10:00")
}

func TestAnIntervalOfHoursKeepsNoTimeOfDay(t *testing.T) {
	s := newStation("drill_every: 10h")
	s.run(day)
	s.expect(t, "Mon 15 Mar 22:00", "Tue 16 Mar 08:00")
}

func TestHowAPlanMayBeWritten(t *testing.T) {
	for _, at := range []string{"09:30", "9:30", `"9.30"`, "0930", "9:30 AM", "09:30:00"} {
		if plan, err := parse("drill_every: 1 week\ndrill_at: " + at); err != nil || plan.hour != 9 || plan.minute != 30 {
			t.Errorf("%s: %+v, %v", at, plan, err)
		}
	}
	for text, want := range map[string]string{
		"drill_at: 10:00":                      "line 1: drill_at needs drill_every",
		"drill_every: 36h\ndrill_at: 10:00":    "line 2: drill_at needs a drill_every of whole days",
		"drill_every: 7d\ndrill_at: 25:00":     "line 2: drill_at must be a time of day",
		"drill_every: 7d\ndrill_at: 10:00 UTC": "by this computer's clock",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}
