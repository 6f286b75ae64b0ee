//go:build linux

package daemon

import (
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestMain(m *testing.M) {
	goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("gopkg.in/natefinch/lumberjack%2ev2.(*Logger).millRun"))
}

// start gives a daemon that loads *text, and a socket connected to its first input.
func start(t *testing.T, text *string) (*Daemon, net.Conn) {
	folder := t.TempDir()
	d := testkit.Must(Start(Options{Logger: slog.New(slog.DiscardHandler), Load: func() (*config.Config, error) {
		return config.Parse(*text, folder+"/a.yml", config.Flags{Listen: "127.0.0.1:0", DataDir: folder})
	}}))
	t.Cleanup(d.Stop)
	testkit.Eventually(t, "the input is up", func() bool { return d.Status().Inputs[0].Up })
	sender := testkit.Must(net.Dial("udp", d.Status().Inputs[0].Address))
	t.Cleanup(func() { sender.Close() })
	return d, sender
}

var ship = []byte(sim.Report{MMSI: 232001234, At: &alert.Point{Lat: 50}}.String())

func TestAnOrdinarySentenceAllocatesNothingFromSocketToFile(t *testing.T) {
	d, sender := start(t, new("inputs: [{type: udp, address: 0}]\nsinks: [{type: jsonl, path: out}]"))
	const sentences = 1000
	in, out, sent := d.wiring.Load().inputs[0], d.wiring.Load().sinks[0], uint64(0)
	await := func(count func() uint64) {
		for count() < sent {
			time.Sleep(time.Microsecond) // a timer's channel would allocate
		}
	}
	allocations := testing.AllocsPerRun(3, func() {
		for range sentences {
			testkit.Must(sender.Write(ship))
			sent++
			await(in.source.Counts[ingest.Decoded].Load) // so that each has a read of its own
		}
		await(func() uint64 { return out.Status().Sent })
	})
	// The daemon's timers allocate some 25 times a second, whatever the traffic.
	if allocations >= sentences/2 {
		t.Errorf("%v allocations for %d sentences", allocations, sentences)
	}
}

func TestASoakOfReloadsAndFailuresStaysFlat(t *testing.T) {
	var status atomic.Int64
	status.Store(http.StatusOK)
	hook := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(int(status.Load())) }))
	t.Cleanup(hook.Close)
	console, nobody := testkit.FreeAddress(t), testkit.FreeAddress(t)
	settings := func(round int) string {
		return strings.ReplaceAll(fmt.Sprintf(`
inputs: [{type: udp, address: 0}, {name: feed-#, type: tcp, address: %[3]s}, {name: coast, type: nats, url: "nats://%[3]s", silent_after: #h}]
sinks:
- {type: webhook, url: %[1]q, timeout: #s}
- {type: alertmanager, urls: [%[1]q], timeout: #s}
- {type: jsonl, path: out, timeout: #s}
- {name: console-#, type: nmea, listen: %[2]s}
- {type: nmea, connect: %[3]s, timeout: #s}
- {type: mqtt, url: "tcp://%[3]s", send: messages, timeout: #s}
`, hook.URL, console, nobody), "#", fmt.Sprint(10+round))
	}
	text := settings(0)
	d, sender := start(t, &text)
	round := 0
	soak := func(rounds int) {
		for range rounds {
			round++
			status.Store([]int64{http.StatusOK, http.StatusInternalServerError}[round%2])
			testkit.Must(sender.Write([]byte(strings.Repeat(string(ship), 100) + sim.Beacon(972011234, nil))))
			testkit.Eventually(t, "the beacon is heard", func() bool { return len(d.OpenIncidents()) == 1 })
			testkit.Must(d.Act(d.OpenIncidents()[0].ID, coast.Close, alert.Action{Time: time.Now(), Reason: "soak"}, 0))
			if conn, err := net.Dial("tcp", console); err == nil {
				defer conn.Close()
			}
			text = settings(round)
			testkit.Check(t, d.Reload())
		}
	}
	soak(20)
	goroutines, descriptors, heap := usage()
	soak(200)
	// Each closed incident is remembered for half an hour, which takes a kilobyte or two.
	testkit.Eventually(t, fmt.Sprint("use is back near ", goroutines, descriptors, heap), func() bool {
		g, f, h := usage()
		return g <= goroutines+10 && f <= descriptors+10 && h <= heap+2<<20
	})
}

func usage() (goroutines, descriptors int, heap int64) {
	heap = testkit.LiveHeap()
	return runtime.NumGoroutine(), len(testkit.Must(os.ReadDir("/proc/self/fd"))), heap
}

func TestThePulseFindsWhatIsStuck(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var p pulse
		inputs := []*input{{reader: new(reader)}}
		inputs[0].settings.Name = "roof"
		for _, step := range []struct {
			beats bool
			want  string
		}{{false, "the incident tracker is stuck"}, {true, "input roof is stuck"}} {
			p = pulse{}
			p.beat(inputs)
			time.Sleep(stuckAfter)
			testkit.Check(t, p.check())
			if time.Sleep(time.Second); step.beats {
				p.beat(inputs)
			}
			if got := fmt.Sprint(p.check()); got != step.want {
				t.Errorf("got %s, want %s", got, step.want)
			}
		}
	})
}
