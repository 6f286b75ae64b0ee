//go:build linux

package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// awaitPage gives the first page whose text starts so.
func awaitPage(t testing.TB, service *pagetest.Service, starts string) (page pagetest.Page) {
	t.Helper()
	testkit.Eventually(t, fmt.Sprintf("a page starts with %q", starts), func() bool {
		return slices.ContainsFunc(service.Pages(), func(p pagetest.Page) bool {
			page = p
			return strings.HasPrefix(p.Text, starts)
		})
	})
	return page
}

func TestEveryKindOfSinkPagesAndAnAnswerOutlastsKill9(t *testing.T) {
	t.Parallel()
	config, services := "sinks:\n", map[string]*pagetest.Service{}
	for _, kind := range pagetest.Kinds() {
		services[kind.Name] = kind.New(t, pagetest.Loopback{})
		config += services[kind.Name].Sink(kind.Name, "")
	}
	s := start(t, config)
	s.send(beacon(mob))
	for _, service := range services {
		awaitPage(t, service, "DISTRESS: man overboard beacon, 972011234")
	}
	for name := range services {
		s.await(fmt.Sprintf(`sink_sent_total{sink=%q}`, name), 1)
	}
	s.cli(0, "status")

	s.Kill()
	<-time.After(time.Second) // the least time between two posts to a chat, which a restart forgets
	services["telegram"].Answer(services["telegram"].Pages()[0], "Anna")
	s.up()
	in := s.incident(mob, func(in *alert.Incident) bool { return in.Acknowledged != nil })
	for _, service := range services {
		awaitPage(t, service, "Acknowledged by Anna via telegram.")
	}
	_, detail := s.request("GET", "/api/v1/incidents/"+in.ID, "")
	contains(t, detail, `"reason":"paged; answered by Anna via telegram","person":true`)

	_, status := s.request("GET", "/api/v1/status", "")
	if shown := status + s.Output.String(); strings.Contains(shown, "SECRET") {
		t.Errorf("a secret shows in:\n%s", shown)
	}
}

func TestADrillSaysWhoWasPagedAndWhatFailed(t *testing.T) {
	t.Parallel()
	phone, siren := pagetest.NewNtfy(t, pagetest.Loopback{}), pagetest.NewCommand(t)
	s := start(t, "sinks:\n"+phone.Sink("phone", "")+siren.Sink("siren", "after: 10m"))
	contains(t, s.cli(0, "drill"), "paged; no answer yet", "paged; it takes no answer")
	phone.Answer(awaitPage(t, phone.Service, "EXERCISE"), "")
	s.incident(uint32(alert.DrillMMSI), func(in *alert.Incident) bool { return in.Acknowledged != nil })

	siren.SetHealth(pagetest.Failing)
	contains(t, s.cli(1, "drill"), "failed", "the modem does not answer", "The drill FAILED at siren.")
	s.awaitNotReady("sink siren is down")
}

func TestMailGoesOverTLSAndOnlyToAServerThatIsTrusted(t *testing.T) {
	t.Parallel()
	starttls, implicit := pagetest.NewMail(t, pagetest.Loopback{}, "starttls"), pagetest.NewMail(t, pagetest.Loopback{}, "implicit")
	stranger := pagetest.NewMail(t, pagetest.Loopback{}, "implicit")
	stranger.Keys, _, _ = strings.Cut(stranger.Keys, ", tls_config")
	s := start(t, "sinks:\n"+starttls.Sink("starttls", "")+implicit.Sink("implicit", "")+stranger.Sink("stranger", ""))
	s.send(beacon(mob))
	awaitPage(t, starttls, "DISTRESS")
	awaitPage(t, implicit, "DISTRESS")
	s.awaitNotReady("certificate")
	stranger.Expect()
}

// It takes over two minutes, nearly all of it idle.
func TestADeafInputIsPaged(t *testing.T) {
	t.Parallel()
	phone := pagetest.NewNtfy(t, pagetest.Loopback{})
	start(t, fmt.Sprintf("inputs:\n- {name: roof, type: tcp, address: %q}\nsinks:\n%s", testkit.FreeAddress(t), phone.Sink("phone", "")))
	began := time.Now()
	testkit.Eventually(t, "a minute has passed", func() bool { return time.Since(began) > time.Minute })
	phone.Expect()
	awaitPage(t, phone.Service, "FAULT")
	phone.Expect(pagetest.Warning("FAULT", "input roof is down"))
}

// reloadWith waits until the daemon has taken a new configuration.
func (s *station) reloadWith(config string) {
	reloads := strings.Count(s.Output.String(), "reloaded")
	s.configure(config)
	s.Signal(syscall.SIGHUP)
	testkit.Eventually(s.t, "it has reloaded", func() bool { return strings.Count(s.Output.String(), "reloaded") > reloads })
}

func TestAReloadPagesOnlyThoseWhoHaveNotBeenTold(t *testing.T) {
	t.Parallel()
	old, added := pagetest.NewNtfy(t, pagetest.Loopback{}), pagetest.NewNtfy(t, pagetest.Loopback{})
	s := start(t, "sinks:\n"+old.Sink("old", ""))
	s.send(beacon(mob))
	page := awaitPage(t, old.Service, "DISTRESS")

	s.reloadWith("sinks:\n" + old.Sink("old", "repeat: 1h") + added.Sink("added", ""))
	awaitPage(t, added.Service, "DISTRESS")
	old.Answer(page, "")
	awaitPage(t, old.Service, "Acknowledged")
	old.Expect(pagetest.Loud("DISTRESS"), pagetest.Quiet("Acknowledged by someone via old"))
}

// BenchmarkBeaconToPage times a beacon's datagram to the arrival of its page at ntfy, amid 20,000 other sentences a second.
// A sixth page in a minute would be counted as a flood, so each five beacons get a new sink.
func BenchmarkBeaconToPage(b *testing.B) {
	const beacons, each, every = 500, 5, 10 * time.Millisecond
	for b.Loop() {
		s := newStation(b, plainBinary(), "").up()
		var traffic sync.WaitGroup
		done := make(chan struct{})
		traffic.Go(func() {
			for {
				select {
				case <-done:
					return
				default:
					s.stream(20_000, 2*time.Second)
				}
			}
		})
		var times []float64
		for round := range beacons / each {
			phone := pagetest.NewNtfy(b, pagetest.Loopback{})
			s.reloadWith("sinks:\n" + phone.Sink(fmt.Sprint("phone", round), "") + "- {type: jsonl, path: messages.jsonl}")
			for i := range each {
				mmsi := uint32(972100000 + round*each + i)
				datagram := beacon(mmsi)
				time.Sleep(every)
				began := time.Now()
				s.send(datagram)
				page := awaitPage(b, phone.Service, fmt.Sprint("DISTRESS: man overboard beacon, ", mmsi))
				times = append(times, page.At.Sub(began).Seconds()*1000)
			}
			for _, in := range s.incidents("open") {
				if status, text := s.request("POST", "/api/v1/incidents/"+in.ID+"/close", `{"reason":"timed"}`); status != http.StatusOK {
					b.Fatal(text)
				}
			}
		}
		close(done)
		traffic.Wait()
		slices.Sort(times)
		b.ReportMetric(times[beacons/2], "ms-median")
		b.ReportMetric(times[beacons*99/100], "ms-p99")
		b.ReportMetric(times[beacons-1], "ms-worst")
	}
}
