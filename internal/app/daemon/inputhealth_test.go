//go:build linux

package daemon

import (
	"log/slog"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// longestTick is the longest span that does not count as a pause of the machine.
const longestTick = tickEvery + longestDelay

// hurried is a daemon whose time passes only when a test says so.
type hurried struct {
	*Daemon
	t            *testing.T
	text, folder string
}

func startHurried(t *testing.T, text string) *hurried {
	h := &hurried{t: t, text: text, folder: t.TempDir()}
	h.start()
	t.Cleanup(func() { h.Stop() })
	return h
}

func (h *hurried) start() {
	load := func() (*config.Config, error) {
		return config.Parse(h.text, h.folder+"/a.yml", config.Flags{Listen: "127.0.0.1:0", DataDir: h.folder})
	}
	h.Daemon = testkit.Must(Start(Options{Logger: slog.New(slog.DiscardHandler), Load: load}))
	h.stopTicking()
	h.ticking.Wait()
	h.awaitOpen(true)
}

func (h *hurried) awaitOpen(want bool) {
	testkit.Eventually(h.t, "the input has opened or closed", func() bool { return h.wiring.Load().inputs[0].source.Status().Up == want })
}

// pass lets time go by, in which the first input hears these sentences again and again.
func (h *hurried) pass(length time.Duration, sentences string) {
	inputs, messages := h.wiring.Load().inputs, testkit.Messages(sentences, time.Now())
	for range length / longestTick {
		for _, m := range messages {
			inputs[0].meter.Observe(m.Message)
		}
		h.inputHealth.tick(inputs, longestTick)
	}
}

func (h *hurried) input() ingest.InputStatus { return h.Status().Inputs[0] }

var twoShips = string(ship) + sim.Report{MMSI: 232005678, At: &alert.Point{Lat: 51}}.String()

func TestADeafInputIsAFaultAcrossRenamesAndRestartsUntilItHearsAIS(t *testing.T) {
	address := testkit.FreeAddress(t)
	h := startHurried(t, "inputs: [{name: roof, type: udp, address: "+address+"}]")
	h.pass(25*time.Hour, twoShips)
	h.pass(50*time.Minute, "")
	if !h.Status().Ready || h.input().SilenceLimitSeconds != 3600 {
		t.Fatalf("%+v", h.input())
	}

	h.Stop()
	h.start()
	h.pass(11*time.Minute, "")
	h.text = strings.Replace(h.text, "roof", "mast", 1)
	testkit.Check(t, h.Reload())
	sender := testkit.Must(net.Dial("udp", address))
	defer sender.Close()
	send := func(sentence string) {
		before := h.input().Sentences
		testkit.Must(sender.Write([]byte(sentence)))
		testkit.Eventually(t, "it is read", func() bool { return h.input().Sentences > before })
	}
	send(sim.Sentence("$GPTXT,the GPS has its own antenna"))
	h.pass(time.Minute, "")
	if status := h.Status(); status.Ready || !h.input().Silent || !strings.HasPrefix(status.Problems[0], "input mast is down: silent") {
		t.Fatalf("%+v", status)
	}
	if down := h.deafness(h.wiring.Load(), tickEvery); down == nil || !down("mast", "") {
		t.Error("its incidents would go on to close, as if it could hear them")
	}

	send(string(ship))
	testkit.Eventually(t, "the fault is over", func() bool {
		h.pass(longestTick, "")
		return h.Status().Ready
	})
}

func TestNoLimitIsLearnedForADSCRadioOrBesideSilentAfter(t *testing.T) {
	call := sim.Sentence("$CDDSC,12,2320012340,,06,00,1503000115,1200,,,S,")
	for keys, heard := range map[string]string{"": call, "silent_after: 0": twoShips, "silent_after: 9d": twoShips} {
		h := startHurried(t, "inputs: [{type: udp, address: 0, "+keys+"}]")
		h.pass(25*time.Hour, heard)
		if h.pass(2*time.Hour, ""); !h.Status().Ready {
			t.Errorf("%q: %+v", keys, h.input())
		}
	}
}

func TestTimeWithoutTheInputIsNeitherSilenceNorListening(t *testing.T) {
	feed := testkit.Must(net.Listen("tcp", testkit.FreeAddress(t)))
	h := startHurried(t, "inputs: [{type: tcp, address: "+feed.Addr().String()+"}]")
	if h.pass(time.Minute, ""); h.inputHealth.listenedFor() != 0 {
		t.Error("an input that has never given AIS counts as listening to it")
	}
	if h.pass(25*time.Hour, twoShips); h.inputHealth.listenedFor() != 25*time.Hour+time.Minute {
		t.Errorf("listened for %v", h.inputHealth.listenedFor())
	}
	feed.Close()
	testkit.Eventually(t, "the feed is gone", func() bool { return strings.Contains(h.input().Reason, "cannot connect") })
	h.pass(5*time.Hour, "")

	feed = testkit.Must(net.Listen("tcp", feed.Addr().String()))
	defer feed.Close()
	h.awaitOpen(true)
	h.pass(time.Minute, "")
	if !h.Status().Ready || h.inputHealth.listenedFor() != time.Minute {
		t.Errorf("listened for %v: %+v", h.inputHealth.listenedFor(), h.input())
	}

	// A feed that has stalled is dialled again.
	h.pass(time.Hour, "")
	for range 2 {
		defer testkit.Must(feed.Accept()).Close()
	}
}

func TestAHubPagesForAStationWithOneOfItsInputsDown(t *testing.T) {
	faults := stationFaults(&api.Status{Stations: []coast.Station{
		{Name: "north", Up: true, Heartbeat: coast.Heartbeat{Listening: true, Problems: []string{"input roof is down: silent"}}},
		{Name: "south", Up: true, Heartbeat: coast.Heartbeat{Listening: true, Problems: []string{"sink archive is down: disk full"}}},
	}})
	if len(faults) != 2 || faults[0].Mended || !faults[1].Mended || !strings.Contains(faults[0].Text, "north has an input down") {
		t.Errorf("%+v", faults)
	}
}
