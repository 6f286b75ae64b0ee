package coast

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/natstest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

const mob, sart, epirb, yacht = 972011234, 970011234, 974019999, 244001234

// adrift is a nature of distress.
const adrift = 6

var (
	solent = &alert.Point{Lat: 50.5075, Lon: -1.2575}
	ship   = sim.Report{MMSI: 232001234, At: solent}.String()
)

func beacon(mmsi uint32) string { return sim.Beacon(mmsi, solent) }

// world is one test's network, with a NATS server on it.
type world struct {
	t       *testing.T
	network *pagetest.Memory
	nats    *natstest.Server
}

// inFakeTime runs a test. These cannot run in parallel: see [natstest].
func inFakeTime(t *testing.T, test func(*testing.T, world)) { inFakeTimeWith(t, "", test) }

func inFakeTimeWith(t *testing.T, natsConfig string, test func(*testing.T, world)) {
	synctest.Test(t, func(t *testing.T) {
		network := new(pagetest.Memory)
		test(t, world{t: t, network: network, nats: natstest.Start(t, network, natsConfig)})
	})
}

func (w world) webhook() *testkit.Webhook {
	hook := new(testkit.Webhook)
	hook.AnswerAll(http.StatusOK)
	hook.URL = pagetest.Serve(w.t, w.network, hook)
	return hook
}

// daemon is a station or a hub.
type daemon struct {
	*daemontest.Station
	t *testing.T
}

func (w world) newDaemon() daemon {
	d := daemon{Station: daemontest.New(w.t, w.network), t: w.t}
	w.t.Cleanup(func() {
		if w.t.Failed() {
			w.t.Log(&d.Log)
		}
	})
	return d
}

// station starts one. keys are further keys of its uplink.
func (w world) station(name, url, keys string) daemon {
	d := w.newDaemon()
	d.Start(d.stationConfig(name, url, keys))
	return d
}

func (d daemon) stationConfig(name, url, keys string) string {
	return fmt.Sprintf("station: %s\ninputs:\n%ssinks: [{name: uplink, type: nats, url: %q, %s}]\n", name, d.Receiver("roof").Input(""), url, keys)
}

func hubConfig(name, url string) string {
	return fmt.Sprintf("station: %s\ninputs: [{name: coast, type: nats, url: %q}]\n", name, url)
}

// hub starts one, and waits until it reads. more is further lines of its configuration.
func (w world) hub(name, url, more string) daemon {
	w.t.Helper()
	d := w.newDaemon()
	d.Start(hubConfig(name, url) + more)
	d.await(`input_up{input="coast"}`, 1)
	return d
}

// up starts the daemon again.
func (d daemon) up() daemon {
	d.Start("")
	return d
}

func (d daemon) send(sentences ...string) {
	d.t.Helper()
	if !d.Receiver("roof").Send(sentences...) {
		d.t.Fatal("the station is not listening")
	}
}

func (d daemon) get(route string) (status int, text string) {
	response, err := d.API.HTTP.Get(d.API.URL + route)
	testkit.Check(d.t, err)
	defer response.Body.Close()
	return response.StatusCode, string(testkit.Must(io.ReadAll(response.Body)))
}

// metric gives a series' value, or NaN.
func (d daemon) metric(series string) float64 {
	_, text := d.get("/metrics")
	return testkit.Metric(text, series)
}

func (d daemon) await(series string, want float64) {
	d.t.Helper()
	testkit.Eventually(d.t, fmt.Sprint(series, " is ", want), func() bool { return d.metric(series) == want })
}

func (d daemon) awaitNotReady(reason string) {
	d.t.Helper()
	testkit.Eventually(d.t, "not ready because of "+reason, func() bool {
		status, text := d.get("/-/ready")
		return status == http.StatusServiceUnavailable && strings.Contains(text, reason)
	})
}

// incident waits for a casualty's open incident, and for it to fit.
func (d daemon) incident(mmsi uint32, fits ...func(*alert.Incident) bool) (found *alert.Incident) {
	d.t.Helper()
	testkit.Eventually(d.t, fmt.Sprint("the incident of ", mmsi, " is as it should be"), func() bool {
		return slices.ContainsFunc(d.Open(), func(in *alert.Incident) bool {
			found = in
			return uint32(*in.MMSI) == mmsi && (len(fits) == 0 || fits[0](in))
		})
	})
	return found
}

func hasSignals(count int) func(*alert.Incident) bool {
	return func(in *alert.Incident) bool { return in.Signals == count }
}

func isUnanswered(in *alert.Incident) bool { return in.Acknowledged == nil }

func isAnsweredBy(name string) func(*alert.Incident) bool {
	return func(in *alert.Incident) bool { return in.Acknowledged != nil && in.Acknowledged.By == name }
}

// act does what an operator does: ack, close, unmute or notes. It takes a moment before and after, as a person would.
func (d daemon) act(action, id string, request api.Request) {
	d.t.Helper()
	d.Pass(time.Second)
	_, err := api.Post[alert.Incident](context.Background(), d.API, "/incidents/"+id+"/"+action, request)
	testkit.Check(d.t, err)
	d.Pass(time.Millisecond)
}

// timeline gives an incident's timeline, an entry a line, each with its station in brackets.
func (d daemon) timeline(id string) string {
	var text strings.Builder
	for _, moment := range d.Incident(id).Timeline {
		fmt.Fprintf(&text, "%s [%s]\n", moment.What, moment.Station)
	}
	return text.String()
}

func (d daemon) awaitTimeline(id, want string) {
	d.t.Helper()
	testkit.AwaitText(d.t, func() string { return d.timeline(id) }, want)
}
