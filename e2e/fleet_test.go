//go:build linux

package e2e

import (
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/internal/store"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
	"github.com/shorewatch/shorewatch/sink"
)

const (
	sentencesPerSecond = 50
	vesselsPerStation  = 100
	// Each station's first vessel lies in sampleBox, so that one small question tells how current a hub's chart is.
	sampleBox = "0,0,2,2"
)

// fleet is many stations in this process. Each has the program's own uplink, with its queue,
// its store, its connection and its heartbeat, but no input and no tracker.
type fleet []*fleetStation

type fleetStation struct {
	*sink.Sink
	place   geo.Point
	vessels []*alert.Message
	heard   int
	// hasBeacon makes it ask for the hubs' actions as often as a station ever does.
	hasBeacon atomic.Bool
}

// newFleet gives stations that queue what they hear, and connect once they are started.
func newFleet(b *testing.B, size int, url, keys string) (stations fleet) {
	quiet := slog.New(slog.DiscardHandler)
	uplink := testkit.Must(configtest.Parse(stationConfig("any", url, "follow_hubs: true, "+keys))).Sinks[0]
	options := uplink.MessageOptions(sink.Options{Name: uplink.Name, Logger: quiet})
	for n := range size {
		s := &fleetStation{place: geo.Point{Lat: 40 + float64(n%50)/2, Lon: -20 + float64(n/50)}}
		var reports strings.Builder
		for v := range vesselsPerStation {
			at := geo.Point{Lat: s.place.Lat + float64(v%10)/25, Lon: s.place.Lon + float64(v/10)/25}
			if v == 0 {
				at = geo.Point{Lat: 1, Lon: 1}
			}
			reports.WriteString(sim.Report{MMSI: uint32(232_000_000 + n*vesselsPerStation + v), At: &at, Speed: 8}.String())
		}
		s.vessels = testkit.Messages(reports.String(), time.Now())
		disk := testkit.Must(store.Open(b.TempDir(), quiet))
		b.Cleanup(func() { _ = disk.Close() })
		made := testkit.Must(uplink.Settings.NewOutput(sinktype.Env{
			Station:   fmt.Sprintf("station-%04d", n),
			Messages:  options,
			Heartbeat: func() coast.Heartbeat { return coast.Heartbeat{Listening: true} },
			Desk:      s,
			Memos:     disk,
		}))
		s.Sink = sink.ForUplink(made.Messages, disk.Signals, made.Destination.(sink.Uplink))
		stations = append(stations, s)
	}
	return stations
}

func (s *fleetStation) HasIncidents() (some, unanswered bool) {
	return s.hasBeacon.Load(), s.hasBeacon.Load()
}

func (s *fleetStation) TakeHubAction(coast.Action, bool) {}

func (s *fleetStation) hearVessels(sentences int, at time.Time) {
	for range sentences {
		report := s.vessels[s.heard%len(s.vessels)]
		report.Time = at
		s.Offer(report)
		s.heard++
	}
}

func (s *fleetStation) hearBeacon(mmsi uint32, at time.Time) {
	s.hasBeacon.Store(true)
	s.Offer(testkit.Messages(sim.Beacon(mmsi, &s.place), at)[0])
}

// start connects the stations, spread over a span of time.
func (f fleet) start(b *testing.B, span time.Duration) {
	began := time.Now()
	for n, s := range f {
		time.Sleep(time.Until(began.Add(span * time.Duration(n) / time.Duration(len(f)))))
		s.Start()
	}
	b.Cleanup(func() {
		var stopping sync.WaitGroup
		for _, s := range f {
			stopping.Go(func() { s.Stop(0) })
		}
		stopping.Wait()
	})
}

// hearTraffic gives each station its sentences, at an even rate, until stop closes.
func (f fleet) hearTraffic(stop <-chan struct{}) {
	const perTurn = 5
	turnsPerSecond := float64(len(f) * sentencesPerSecond / perTurn)
	ticker := time.NewTicker(10 * time.Millisecond)
	defer ticker.Stop()
	for began, turn := time.Now(), 0; ; {
		select {
		case <-stop:
			return
		case <-ticker.C:
		}
		now := time.Now()
		for due := int(now.Sub(began).Seconds() * turnsPerSecond); turn < due; turn++ {
			f[turn%len(f)].hearVessels(perTurn, now)
		}
	}
}

// pending counts what the uplinks have still to send.
func (f fleet) pending() (count int) {
	for _, s := range f {
		count += s.Status().Pending
	}
	return count
}
