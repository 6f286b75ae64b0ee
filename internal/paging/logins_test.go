package paging_test

import (
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

func TestRefusedCredentialsAreTriedOnceInFiveMinutes(t *testing.T) {
	for _, kind := range pagetest.Kinds() {
		secret, hasOne := map[string]string{
			"pushover": pagetest.PushoverToken, "ntfy": pagetest.NtfyToken, "telegram": "botSECRET", "email": pagetest.MailPassword,
		}[kind.Name]
		if !hasOne {
			continue
		}
		t.Run(kind.Name, func(t *testing.T) {
			daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
				crew := kind.New(t, s)
				s.Start(strings.Replace(crew.Sink("crew", ""), secret, "mistyped", 1))
				s.Pass(time.Minute)
				crew.Refusals.Store(0)
				expectTries := func(when string, span time.Duration, want int64) {
					t.Helper()
					s.Pass(span)
					if got := crew.Refusals.Swap(0); got != want {
						t.Errorf("%s: %d tries, not %d", when, got, want)
					}
				}
				s.Hear(sim.Beacon(mob, solent))
				expectTries("an alarm", 10*time.Second, 1)
				s.Hear(sim.Beacon(mob+1, solent))
				expectTries("a second alarm", 10*time.Second, 1)
				expectTries("the rest", 4*time.Minute, 0)
				testkit.Check(t, s.Reload(""))
				expectTries("a reload", 10*time.Second, 1)
				expectTries("half an hour", 30*time.Minute, 6)
			})
		})
	}
}

func TestOneBadTokenDoesNotShutOutAGoodOne(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		server := pagetest.NewNtfy(t, s)
		s.Start(strings.Replace(server.Sink("bad", ""), pagetest.NtfyToken, "mistyped", 1), server.Sink("good", "faults: false"))
		for i := range uint32(60) {
			s.Hear(sim.Beacon(mob+i, solent))
			s.Pass(20 * time.Second)
		}
		if status := s.Status("good"); status.Failures > 0 || status.Sent == 0 {
			t.Errorf("%+v", status)
		}
	})
}

func TestANewAlarmEndsTheRestAndItsAnswerIsHeard(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		crew := pagetest.NewNtfy(t, s)
		crew.SetHealth(pagetest.Refusing)
		s.Start(crew.Sink("crew", ""))
		s.Pass(time.Minute)
		crew.SetHealth(pagetest.Up)
		s.Hear(sim.Beacon(mob, solent))
		crew.Answer(crew.Expect(loud("DISTRESS"))[0], "")
		s.Pass(5 * time.Second)
		crew.Expect(quiet("Acknowledged"))
	})
}
