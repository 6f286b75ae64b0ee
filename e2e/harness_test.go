//go:build linux

package e2e

import (
	"context"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// scratch holds the binaries that the tests build.
var scratch string

func TestMain(m *testing.M) {
	flag.Parse()
	// Most of these tests wait on timers and other processes, so more can run at once than there are cores.
	if parallel := flag.Lookup("test.parallel"); parallel.Value.String() == parallel.DefValue {
		_ = parallel.Value.Set("4")
	}
	scratch = testkit.Must(os.MkdirTemp("", "shorewatch-e2e"))
	defer os.RemoveAll(scratch)
	m.Run()
}

// dependOnTheSources lists every folder, so that go test does not reuse a result after the program has changed.
func dependOnTheSources() {
	_ = filepath.WalkDir(testkit.Root(), func(_ string, entry fs.DirEntry, err error) error { // what it cannot read, the build cannot either
		if err == nil && entry.Name() == ".git" {
			return fs.SkipDir
		}
		return err
	})
}

func build(name string, flags ...string) string {
	dependOnTheSources()
	path := filepath.Join(scratch, name, "shorewatch")
	command := exec.Command("go", slices.Concat([]string{"build", "-o", path}, flags, []string{testkit.Root("cmd", "shorewatch")})...)
	if !slices.Contains(flags, "-race") {
		command.Env = append(os.Environ(), "CGO_ENABLED=0") // as it is released
	}
	if output, err := command.CombinedOutput(); err != nil {
		panic(string(output))
	}
	return path
}

var (
	plainBinary = sync.OnceValue(func() string {
		// The benchmarks can so be run on another build, such as the released one.
		if other := os.Getenv("SHOREWATCH_BENCH_PROGRAM"); other != "" {
			return other
		}
		return build("plain")
	})
	// binary has the race detector when the tests have.
	binary = sync.OnceValue(func() string {
		if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
			return build("race", "-race")
		}
		return plainBinary()
	})
)

const mob, sart, epirb = 972011234, 970011234, 974019999

var (
	solent = &geo.Point{Lat: 50.5075, Lon: -1.2575}
	ship   = sim.Report{MMSI: 232001234, At: &geo.Point{Lat: 50.5, Lon: -1.25}}.String()
)

func beacon(mmsi uint32) string { return sim.Beacon(mmsi, solent) }

// station is a daemon with one UDP input named udp.
type station struct {
	*testkit.Process
	t                testing.TB
	binary           string
	folder, url, udp string
	sender           net.PacketConn
}

func start(t testing.TB, config string) *station { return newStation(t, binary(), config).up() }

func newStation(t testing.TB, binary, config string) *station {
	listen := testkit.FreeAddress(t)
	s := &station{t: t, binary: binary, folder: t.TempDir(), url: "http://" + listen, udp: testkit.FreeAddress(t)}
	s.sender = testkit.Must(net.ListenPacket("udp", "127.0.0.1:0"))
	t.Cleanup(func() { s.sender.Close() })
	s.Process = testkit.NewProcess(t, listen, binary, "run", "--config", s.configure(config), "--udp", s.udp, "--listen", listen, "--data-dir", s.path("data"))
	return s
}

func (s *station) path(name string) string { return filepath.Join(s.folder, name) }

func (s *station) configure(config string) string {
	return testkit.Write(s.t, s.folder, "shorewatch.yml", config)
}

func (s *station) up() *station {
	s.t.Helper()
	s.Start()
	s.await(`input_up{input="udp"}`, 1)
	return s
}

func (s *station) send(texts ...string) {
	to := testkit.Must(net.ResolveUDPAddr("udp", s.udp))
	for _, text := range texts {
		testkit.Must(s.sender.WriteTo([]byte(text), to))
	}
}

// play sends a long text without overrunning the socket: each stretch must have been read before the next goes.
func (s *station) play(lines iter.Seq[string]) {
	marker, markers := sim.Sentence("$GPTXT,marker"), s.metric(`sentences_total{input="udp",result="other"}`)
	var datagram strings.Builder
	flush := func() {
		s.send(datagram.String() + marker)
		datagram.Reset()
		markers++
		s.await(`sentences_total{input="udp",result="other"}`, markers)
	}
	for line := range lines {
		if datagram.WriteString(line); datagram.Len() > 60_000 {
			flush()
		}
	}
	flush()
}

func (s *station) request(method, route, body string, header ...string) (status int, text string) {
	request := testkit.Must(http.NewRequest(method, s.url+route, strings.NewReader(body)))
	for pair := range slices.Chunk(header, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	answer, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(answer)
}

// metric gives a series' value, or NaN.
func (s *station) metric(series string) float64 {
	_, text := s.request("GET", "/metrics", "")
	return testkit.Metric(text, series)
}

func (s *station) await(series string, want float64) {
	s.t.Helper()
	testkit.Eventually(s.t, fmt.Sprint(series, " is ", want), func() bool { return s.metric(series) == want })
}

func (s *station) awaitNotReady(reason string) {
	s.t.Helper()
	testkit.Eventually(s.t, "not ready because of "+reason, func() bool {
		status, text := s.request("GET", "/-/ready", "")
		return status == http.StatusServiceUnavailable && strings.Contains(text, reason)
	})
}

func (s *station) incidents(state string) (incidents []alert.Incident) {
	testkit.GetJSON(s.url+"/api/v1/incidents?state="+state, &incidents)
	return incidents
}

func isOf(in *alert.Incident, mmsi uint32) bool { return in.MMSI != nil && uint32(*in.MMSI) == mmsi }

// incident waits for a casualty's open incident, and for it to fit.
func (s *station) incident(mmsi uint32, fits ...func(*alert.Incident) bool) (found alert.Incident) {
	s.t.Helper()
	testkit.Eventually(s.t, fmt.Sprint("the incident of ", mmsi, " is as it should be"), func() bool {
		return slices.ContainsFunc(s.incidents("open"), func(in alert.Incident) bool {
			found = in
			return isOf(&in, mmsi) && (len(fits) == 0 || fits[0](&in))
		})
	})
	return found
}

// cli runs a command against the daemon.
func (s *station) cli(wantExit int, args ...string) string {
	s.t.Helper()
	return run(s.t, wantExit, s.binary, append(args, "--url", s.url)...)
}

func run(t testing.TB, wantExit int, program string, args ...string) string {
	t.Helper()
	command := testkit.Command(context.Background(), program, args...)
	output, err := command.CombinedOutput()
	if command.ProcessState.ExitCode() != wantExit {
		t.Fatalf("%s %q: %v, not exit %d:\n%s", program, args, err, wantExit, output)
	}
	return string(output)
}

func (s *station) read(name string) string {
	text, _ := os.ReadFile(s.path(name)) // it may not be there yet
	return string(text)
}

func toWebhook(hook *testkit.Webhook, more string) string {
	return fmt.Sprintf("sinks:\n- {name: rcc, type: webhook, url: %q, %s}\n", hook.URL, more)
}

func awaitEvent(t testing.TB, hook *testkit.Webhook, mmsi uint32, kind alert.EventType) {
	t.Helper()
	testkit.Eventually(t, fmt.Sprint("the webhook has ", kind, " of ", mmsi), func() bool {
		return hook.Has(func(e *alert.Event) bool { return isOf(&e.Data, mmsi) && e.Type == kind })
	})
}

// checkOpenedOnce holds that a receiver was told of one incident for each casualty, and of each event under one id.
func checkOpenedOnce(t testing.TB, hook *testkit.Webhook, casualties int) {
	t.Helper()
	ids, eventIDs := map[string]string{}, map[string]string{}
	for _, posted := range hook.All() {
		in := &posted.Event.Data
		event := fmt.Sprint(in.ID, posted.Event.Seq, posted.Event.Timestamp)
		if other, known := eventIDs[event]; known && other != posted.Event.ID {
			t.Errorf("%s came as %s too", posted.Event.ID, other)
		}
		eventIDs[event] = posted.Event.ID
		if other, known := ids[in.MMSI.String()]; known && other != in.ID || posted.Header.Get("Webhook-Id") != posted.Event.ID {
			t.Errorf("%s was opened as %s too, or came as %s", in.ID, other, posted.Header.Get("Webhook-Id"))
		}
		ids[in.MMSI.String()] = in.ID
	}
	if len(ids) != casualties {
		t.Errorf("the receiver heard of %d casualties, not %d", len(ids), casualties)
	}
}

var contains, awaitText = testkit.Contains, testkit.AwaitText

// listen gathers what a connection sends until the test ends.
func listen(t testing.TB, conn io.ReadCloser) *testkit.Output {
	heard := new(testkit.Output)
	t.Cleanup(func() { conn.Close() })
	go func() { _, _ = io.Copy(heard, conn) }()
	return heard
}

func dial(t testing.TB, address string) (conn net.Conn) {
	t.Helper()
	testkit.Eventually(t, address+" answers", func() bool {
		conn, _ = net.Dial("tcp", address)
		return conn != nil
	})
	t.Cleanup(func() { conn.Close() })
	return conn
}
