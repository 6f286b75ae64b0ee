//go:build linux

package e2e

import (
	"flag"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

var (
	stationCount = flag.Int("stations", 100, "how many stations BenchmarkCoast has")
	coastLasting = flag.Duration("lasting", 30*time.Second, "how long BenchmarkCoast sets off beacons")
	coastAway    = flag.Duration("away", 10*time.Minute, "how long the stations have been away in BenchmarkCoast/return")
)

const (
	beaconEvery = 100 * time.Millisecond
	// warmUp passes the moment at which every station hears its first sentence.
	warmUp = 5 * time.Second
	// longestDrain bounds the wait for a backlog. What has not come by then counts as lost.
	longestDrain = 7 * time.Minute
	firstFresh   = 970_100_000
	firstOld     = 972_100_000
)

// BenchmarkCoast runs a fleet of stations, a three-node NATS cluster and two hubs on this one machine.
func BenchmarkCoast(b *testing.B) {
	b.Run("steady", func(b *testing.B) {
		for b.Loop() {
			c := newCoastline(b)
			c.connectGradually()
			c.measure(warmUp)
		}
	})
	b.Run("node-killed", func(b *testing.B) {
		for b.Loop() {
			c := newCoastline(b)
			c.connectGradually()
			c.doomed = c.signalLeader() // the worst one to lose
			c.measure(warmUp)
		}
	})
	b.Run("return", func(b *testing.B) {
		for b.Loop() {
			c := newCoastline(b)
			c.buildBacklog(*coastAway)
			c.stations.start(b, 0)
			chartTook := make(chan time.Duration)
			go func() { chartTook <- c.awaitCurrentCharts() }()
			c.measure(0)
			b.ReportMetric((<-chartTook).Seconds(), "s-until-charts-current")
		}
	})
}

type coastline struct {
	b        *testing.B
	nodes    []*testkit.Process
	hubs     []*station
	stations fleet
	// doomed, if set, is killed a third of the way through.
	doomed *testkit.Process
	// signals counts those that the stations have heard.
	signals int

	mu       sync.Mutex
	setOff   map[uint32]time.Time // of each fresh beacon
	pageTook []time.Duration
}

func newCoastline(b *testing.B) *coastline {
	const streams = "stream: {replicas: 3, traffic_max_mb: 4096}"
	c := &coastline{b: b, nodes: testkit.NewNATS(b, 3, ""), setOff: map[uint32]time.Time{}}
	for _, node := range c.nodes {
		node.Start()
	}
	for _, name := range []string{"hub-a", "hub-b"} {
		pager := testkit.NewWebhook(b)
		pager.Answer(c.takePage)
		hub := newStation(b, plainBinary(), hubConfig(name, natsURL(c.nodes), streams)+toWebhook(pager, "")).up()
		hub.await("ready", 1)
		c.hubs = append(c.hubs, hub)
	}
	c.stations = newFleet(b, *stationCount, natsURL(c.nodes), streams)
	return c
}

// connectGradually spreads the stations' heartbeats, as on a real coast.
func (c *coastline) connectGradually() {
	c.stations.start(c.b, coast.HeartbeatEvery)
	for _, hub := range c.hubs {
		testkit.Eventually(c.b, "every station is listed", func() bool {
			return len(hub.status().Stations) == min(len(c.stations), coast.MaxStations)
		})
	}
}

func (c *coastline) signalLeader() *testkit.Process {
	js := connect(c.b, natsURL(c.nodes))
	defer js.Conn().Close()
	var node int
	testkit.Must(fmt.Sscanf(testkit.Must(js.Stream(c.b.Context(), coast.SignalStream)).CachedInfo().Cluster.Leader, "n%d", &node))
	return c.nodes[node]
}

// buildBacklog queues what the stations heard while they were away. One in twenty heard a beacon all that time.
func (c *coastline) buildBacklog(away time.Duration) {
	const burst = 8 // a beacon's reports in a minute
	left := time.Now().Add(-away)
	for n, s := range c.stations {
		for second := range int(away.Seconds()) {
			at := left.Add(time.Duration(second) * time.Second)
			s.hearVessels(sentencesPerSecond, at)
			if n%20 == 0 && second%60 < burst {
				s.hearBeacon(uint32(firstOld+n), at)
				c.signals++
			}
		}
	}
}

// awaitCurrentCharts gives how long it takes until both hubs show a current position from every station.
func (c *coastline) awaitCurrentCharts() time.Duration {
	const currentSeconds = 10
	type vessel struct {
		AgeSeconds int `json:"age_seconds"`
	}
	isBehind := func(hub *station) bool {
		var samples []vessel
		testkit.GetJSON(hub.url+"/api/v1/vessels?bbox="+sampleBox, &samples)
		return len(samples) < len(c.stations) || slices.ContainsFunc(samples, func(v vessel) bool { return v.AgeSeconds > currentSeconds })
	}
	began := time.Now()
	for slices.ContainsFunc(c.hubs, isBehind) {
		if time.Since(began) > *coastLasting {
			c.b.Errorf("a chart is still behind after %v", *coastLasting)
			break
		}
		time.Sleep(time.Second)
	}
	return time.Since(began)
}

func (c *coastline) takePage(page testkit.Posted) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	if page.Event.Type == alert.EventOpened {
		if began, isFresh := c.setOff[uint32(*page.Event.Data.MMSI)]; isFresh {
			c.pageTook = append(c.pageTook, time.Since(began))
		}
	}
	return http.StatusOK
}

// setOffBeacons has one station after another hear a new beacon, once.
func (c *coastline) setOffBeacons() {
	count, began := int(*coastLasting/beaconEvery), time.Now()
	for n := range count {
		due := began.Add(time.Duration(n) * beaconEvery)
		time.Sleep(time.Until(due))
		if c.doomed != nil && n == count/3 {
			c.doomed.Signal(os.Kill)
		}
		mmsi := uint32(firstFresh + n)
		c.mu.Lock()
		c.setOff[mmsi] = due // if this process is starved, that counts too
		c.mu.Unlock()
		c.stations[n*7%len(c.stations)].hearBeacon(mmsi, time.Now())
		c.signals++
	}
}

// batches counts those that the traffic stream has had.
func (c *coastline) batches() float64 {
	js := connect(c.b, natsURL(c.nodes))
	defer js.Conn().Close()
	return float64(testkit.Must(js.Stream(c.b.Context(), coast.TrafficStream)).CachedInfo().State.LastSeq)
}

// cpu gives the processor time of this process, of the NATS nodes that last, and of the hubs.
func (c *coastline) cpu() (stations, nodes, hubs float64) {
	for _, node := range c.nodes {
		if node != c.doomed {
			nodes += cpuSeconds(node.PID())
		}
	}
	for _, hub := range c.hubs {
		hubs += cpuSeconds(hub.PID())
	}
	return cpuSeconds(os.Getpid()), nodes, hubs
}

func (c *coastline) measure(after time.Duration) {
	stop := make(chan struct{})
	var traffic sync.WaitGroup
	traffic.Go(func() { c.stations.hearTraffic(stop) })
	batchesBefore := 0.0
	if after > 0 {
		time.Sleep(after)
		batchesBefore = c.batches()
	}
	stationsBefore, nodesBefore, hubsBefore := c.cpu()
	began := time.Now()
	c.setOffBeacons()
	stationsAfter, nodesAfter, hubsAfter := c.cpu()
	percent := 100 / time.Since(began).Seconds()
	if c.doomed == nil {
		c.b.ReportMetric((c.batches()-batchesBefore)/time.Since(began).Seconds(), "batches/s")
	}
	c.b.ReportMetric((stationsAfter-stationsBefore)*percent, "%-all-stations")
	c.b.ReportMetric((nodesAfter-nodesBefore)*percent, "%-all-nats")
	c.b.ReportMetric((hubsAfter-hubsBefore)*percent/float64(len(c.hubs)), "%-each-hub")

	close(stop)
	traffic.Wait()
	heard := c.signals
	for _, s := range c.stations {
		heard += s.heard
	}
	for deadline := time.Now().Add(longestDrain); time.Now().Before(deadline); time.Sleep(250 * time.Millisecond) {
		if c.stations.pending() == 0 && c.hubsAreDone() {
			break
		}
	}
	c.b.ReportMetric(time.Since(began).Seconds(), "s-until-all-read")
	c.report(heard)
}

// hubsAreDone reports whether the hubs have read all that NATS has, and paged for it.
func (c *coastline) hubsAreDone() bool {
	before := c.leastRead()
	time.Sleep(time.Second)
	hasWork := func(hub *station) bool {
		status := hub.status()
		return !status.Ready || status.Sinks[0].Pending > 0
	}
	return c.leastRead() == before && !slices.ContainsFunc(c.hubs, hasWork)
}

// leastRead gives the sentences that the hub with fewer has read.
func (c *coastline) leastRead() int {
	return int(min(c.hubs[0].status().Inputs[0].Sentences, c.hubs[1].status().Inputs[0].Sentences))
}

func (c *coastline) report(heard int) {
	var hubMemory, nodeMemory float64
	signalsLost := 0
	for _, hub := range c.hubs {
		hubMemory = max(hubMemory, peakMemory(hub.PID()))
		for line := range strings.Lines(hub.Output.String()) {
			if strings.Contains(line, "is down") {
				c.b.Log(strings.TrimSpace(line))
			}
		}
		counted := 0
		for _, in := range hub.incidents("open") {
			counted += in.Signals
		}
		if counted != c.signals {
			c.b.Errorf("a hub has %d signals of %d", counted, c.signals)
		}
		signalsLost = max(signalsLost, c.signals-counted)
	}
	for _, node := range c.nodes {
		nodeMemory = max(nodeMemory, peakMemory(node.PID()))
	}
	c.b.ReportMetric(hubMemory, "MiB-hub")
	c.b.ReportMetric(nodeMemory, "MiB-nats-node")
	c.b.ReportMetric(float64(signalsLost), "signals-lost")
	// A batch that is sent again can arrive twice, so this is a balance.
	c.b.ReportMetric(float64(heard-c.leastRead()), "sentences-short")

	c.mu.Lock()
	defer c.mu.Unlock()
	took := slices.Sorted(slices.Values(c.pageTook))
	if want := len(c.setOff) * len(c.hubs); len(took) != want {
		c.b.Fatalf("%d pages of %d", len(took), want)
	}
	c.b.ReportMetric(took[len(took)/2].Seconds()*1000, "ms-median")
	c.b.ReportMetric(took[len(took)*99/100].Seconds()*1000, "ms-p99")
	c.b.ReportMetric(took[len(took)-1].Seconds()*1000, "ms-worst")
}
