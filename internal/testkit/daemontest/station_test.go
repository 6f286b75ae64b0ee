package daemontest_test

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

var (
	solent = &alert.Point{Lat: 50.5075, Lon: -1.2575}
	beacon = sim.Beacon(972011234, solent)
)

type scene struct {
	*daemontest.Station
	roof *daemontest.Receiver
	crew *pagetest.Ntfy
}

// play runs a test at the daemon's own tick and at a long one.
func play(t *testing.T, test func(*testing.T, scene)) {
	for _, tick := range []time.Duration{0, 15 * time.Second} {
		t.Run(fmt.Sprint("tick ", tick), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				network := new(pagetest.Memory)
				s := scene{Station: daemontest.New(t, network), crew: pagetest.NewNtfy(t, network)}
				s.Tick, s.roof = tick, s.Receiver("roof")
				s.Start("station: Needles\ninputs:\n" + s.roof.Input("") + "sinks:\n" + s.crew.Sink("crew", ""))
				test(t, s)
			})
		})
	}
}

func TestASignalIsPagedAndCanBeAnsweredAndMuted(t *testing.T) {
	play(t, func(t *testing.T, s scene) {
		s.roof.Send(beacon)
		s.crew.Expect(pagetest.Loud("DISTRESS"))
		id := s.Open()[0].ID
		if s.Acknowledge(id, "Anna", 2) == nil {
			t.Error("an alarm that there has not been was answered")
		}
		testkit.Check(t, s.Acknowledge(id, "Anna", 1))
		testkit.Check(t, s.Close(id, "Anna", "in a drawer", 90*time.Minute, 1))
		s.crew.Expect(pagetest.Quiet("Acknowledged by Anna"), pagetest.Quiet("Closed by Anna"))
		if status := s.Status(); !status.Ready || time.Until(status.Mutes[0].Until) != 90*time.Minute {
			t.Errorf("%+v", status)
		}
		if drill := s.Incident(s.Drill()); !drill.Drill || len(drill.Delivery) != 1 {
			t.Errorf("%+v", drill)
		}
	})
}

func TestAKillTakesNoTimeAndLeavesOnlyWhatIsOnDisk(t *testing.T) {
	play(t, func(t *testing.T, s scene) {
		s.roof.Send(beacon)
		s.crew.SetHealth(pagetest.Hanging)
		s.SetDiskFailing(true)
		s.roof.Send(sim.Beacon(972011235, solent))
		if s.Status().Store.Up || len(s.Open()) != 2 {
			t.Errorf("%+v", s.Status())
		}
		s.SetDiskFailing(false) // too late for the next retry
		s.crew.SetHealth(pagetest.Up)
		before := time.Now()
		s.Kill()
		if time.Since(before) != 0 || s.Running() || s.roof.Send(beacon) {
			t.Errorf("after %v it runs: %v", time.Since(before), s.Running())
		}
		s.Start("")
		s.Pass(time.Minute)
		s.crew.Expect(pagetest.Loud("DISTRESS", "972011234"))
		if open := s.Open(); len(open) != 1 {
			t.Errorf("%d are open", len(open))
		}
	})
}

func TestAReceiverThatIsDownIsAFault(t *testing.T) {
	play(t, func(t *testing.T, s scene) {
		s.roof.SetUp(false)
		s.Pass(5 * time.Minute)
		if s.roof.Connected() || s.roof.Send(beacon) {
			t.Error("it is still connected")
		}
		s.crew.Expect(pagetest.Warning("FAULT", "input roof is down"))
		s.roof.SetUp(true)
		s.Pass(2 * time.Second)
		if !s.roof.Connected() || !s.Status().Ready {
			t.Errorf("%+v", s.Status())
		}
	})
}

func TestAReloadAndAStopLetGoOfAReceiver(t *testing.T) {
	play(t, func(t *testing.T, s scene) {
		mast := s.Receiver("mast")
		testkit.Check(t, s.Reload("station: Needles\ninputs:\n"+mast.Input("")))
		if s.Reload("nonsense: 1") == nil || s.roof.Connected() || !mast.Connected() {
			t.Errorf("%+v", s.Status())
		}
		s.Stop()
		if mast.Connected() {
			t.Error("it is still connected")
		}
		s.Start("")
		if !mast.Connected() || strings.Count(s.Log.String(), "msg=stopped") != 1 {
			t.Error(&s.Log)
		}
	})
}

func TestAStepOfTheWallClockMovesDatesAndNoTimer(t *testing.T) {
	for step, date := range map[time.Duration]string{72 * time.Hour: "4 Jan 00:05", -72 * time.Hour: "29 Dec 00:05"} {
		play(t, func(t *testing.T, s scene) {
			s.roof.Send(beacon)
			s.StepWallClock(step)
			s.Pass(5*time.Minute - time.Second)
			s.crew.Expect(pagetest.Loud("DISTRESS", "1 Jan 00:00"))
			s.Pass(time.Second)
			s.crew.Expect(pagetest.Loud("Still unanswered"))
			s.roof.Send(sim.Beacon(972011235, solent))
			s.crew.Expect(pagetest.Loud("DISTRESS", date))
			if status := s.Status(); !status.Ready || status.OpenIncidents != 2 || time.Until(status.Time) != step || !status.Time.Equal(s.WallClock()) {
				t.Errorf("%+v", status)
			}
		})
	}
}

func TestEveryConnectionStaysOnTheNetworkInMemory(t *testing.T) {
	for _, config := range []string{
		"heartbeat: {url: 'http://%s'}",
		"sinks: [{type: webhook, url: 'http://%s'}]",
		"sinks: [{type: alertmanager, urls: ['http://%s']}]",
		"sinks: [{type: mqtt, url: 'tcp://%s'}]",
		"sinks: [{type: tak, url: 'tcp://%s'}]",
		"sinks: [{type: nmea, connect: '%s'}]",
	} {
		synctest.Test(t, func(t *testing.T) {
			network := new(pagetest.Memory)
			s, far := daemontest.New(t, network), network.Listen(t)
			defer far.Close()
			var reached atomic.Bool
			go func() {
				if conn, err := far.Accept(); err == nil {
					reached.Store(true)
					_ = conn.Close()
				}
			}()
			roof := s.Receiver("roof")
			s.Start("inputs:\n" + roof.Input("") + fmt.Sprintf(config, far.Addr()))
			roof.Send(beacon)
			s.Pass(time.Minute)
			if !reached.Load() {
				t.Errorf("%s: %s", config, &s.Log)
			}
		})
	}
}

// With -count and -cpuprofile, this shows what a simulated day costs.
func TestAQuietDayPagesNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := new(pagetest.Memory)
		s, crew, chief := daemontest.New(t, network), pagetest.NewPushover(t, network), pagetest.NewNtfy(t, network)
		roof, mast := s.Receiver("roof"), s.Receiver("mast")
		s.Tick = 15 * time.Second
		s.Start("inputs:\n" + roof.Input("") + mast.Input("") + "sinks:\n" + crew.Sink("crew", "") + chief.Sink("chief", ""))
		report := sim.Report{MMSI: 232001234, At: solent}.String()
		for range 24 * 60 {
			roof.Send(report)
			mast.Send(report)
			time.Sleep(time.Minute)
		}
		crew.Expect()
		chief.Expect()
		if status := s.Status(); !status.Ready || status.Inputs[1].Sentences != 24*60 {
			t.Errorf("%+v", status)
		}
	})
}
