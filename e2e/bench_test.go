//go:build linux

package e2e

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// timeRun gives the best wall time of several runs on a log, and the peak memory. Output goes to /dev/null.
func timeRun(b *testing.B, runs int, log string, program ...string) (seconds, mebibytes float64) {
	seconds = math.Inf(1)
	for range runs {
		command, file := exec.Command(program[0], program[1:]...), testkit.Must(os.Open(log))
		command.Stdin = file
		began := time.Now()
		testkit.Check(b, command.Start())
		done := make(chan error)
		go func() { done <- command.Wait() }()
		// The exit status would give the peak of this process, from which the child was forked.
		for running := true; running; {
			select {
			case err := <-done:
				testkit.Check(b, errors.Join(err, file.Close()))
				running = false
			case <-time.After(50 * time.Millisecond):
				mebibytes = max(mebibytes, peakMemory(command.Process.Pid))
			}
		}
		seconds = min(seconds, time.Since(began).Seconds())
	}
	return seconds, mebibytes
}

func peakMemory(pid int) (mebibytes float64) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)) // the process may just have ended
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	_, _ = fmt.Sscan(rest, &mebibytes)
	return mebibytes / 1024
}

// cpuSeconds sums the time that each of a process's threads has run.
func cpuSeconds(pid int) (total float64) {
	for _, path := range testkit.Must(filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))) {
		total += testkit.Must(strconv.ParseFloat(strings.Fields(string(testkit.Must(os.ReadFile(path))))[0], 64)) / 1e9
	}
	return total
}

// processorTimeOf gives what a daemon spends while some work is done.
func (s *station) processorTimeOf(work func()) (seconds float64) {
	before := cpuSeconds(s.PID())
	work()
	return cpuSeconds(s.PID()) - before
}

// timedWebhook gives a receiver, and the time at which each request comes to it.
func timedWebhook(b *testing.B, requests int) (*testkit.Webhook, <-chan time.Time) {
	hook, arrived := testkit.NewWebhook(b), make(chan time.Time, requests)
	hook.Answer(func(testkit.Posted) int {
		arrived <- time.Now()
		return http.StatusOK
	})
	return hook, arrived
}

// flood opens so many incidents, and waits until they are stored.
func (s *station) flood(beacons int) {
	s.play(madeUpBeacons(beacons))
	s.awaitStored()
}

// writeLog gives a file of about so many million sentences.
func writeLog(b *testing.B, millions int) (path string) {
	return testkit.Write(b, b.TempDir(), "log.nmea", strings.Repeat(strings.Join(testkit.BenchLog(), ""), 12*millions))
}

func BenchmarkDecode(b *testing.B) {
	log := writeLog(b, 1)
	for b.Loop() {
		ours, memory := timeRun(b, 5, log, plainBinary(), "decode")
		b.ReportMetric(ours, "s")
		b.ReportMetric(memory, "MiB")
		if peer, err := exec.LookPath("gpsdecode"); err == nil {
			theirs, _ := timeRun(b, 2, log, peer)
			b.ReportMetric(theirs, "s-gpsdecode")
			b.ReportMetric(theirs/ours, "times-gpsdecode")
		} else {
			b.Log("install gpsdecode (gpsd-clients) to have it measured too")
		}
	}
}

// stream sends the log's sentences, one a datagram, at an even rate. It gives how many, and the rate that it reached.
func (s *station) stream(perSecond int, lasting time.Duration) (sent, reached float64) {
	// Go's poller would be woken after each datagram, which costs the sender more than sending does.
	socket, to := testkit.Must(unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)), netip.MustParseAddrPort(s.udp)
	defer unix.Close(socket)
	testkit.Check(s.t, unix.Connect(socket, &unix.SockaddrInet4{Addr: to.Addr().As4(), Port: int(to.Port())}))
	bursts := burstsOf(testkit.BenchLog(), min(maxBurst, max(1, perSecond/5000)))
	count, total, began := 0, int(float64(perSecond)*lasting.Seconds()), time.Now()
	for next := 0; count < total; {
		time.Sleep(max(200*time.Microsecond, time.Second/time.Duration(perSecond)/2))
		for due := min(total, int(time.Since(began).Seconds()*float64(perSecond))); count < due; next++ {
			b := bursts[next%len(bursts)]
			testkit.Check(s.t, unix.SetsockoptInt(socket, unix.IPPROTO_UDP, unix.UDP_SEGMENT, b.size))
			count += testkit.Must(unix.Write(socket, b.data)) / b.size
		}
	}
	return float64(count), float64(count) / time.Since(began).Seconds()
}

// burst is a run of sentences of one size, which the kernel cuts into datagrams. One by one, a core cannot send 200,000 a second.
type burst struct {
	data []byte
	size int
}

const maxBurst = 64 // the kernel's limit

func burstsOf(sentences []string, longest int) (bursts []burst) {
	for _, sentence := range sentences {
		last := len(bursts) - 1
		if last >= 0 && bursts[last].size == len(sentence) && len(bursts[last].data) < longest*len(sentence) {
			bursts[last].data = append(bursts[last].data, sentence...)
		} else {
			bursts = append(bursts, burst{data: []byte(sentence), size: len(sentence)})
		}
	}
	return bursts
}

func (s *station) status() (status api.Status) {
	testkit.GetJSON(s.url+"/api/v1/status", &status)
	return status
}

// lost waits until the station has dealt with all that was sent, and gives how much of it did not reach its first sink.
func (s *station) lost(sent float64) float64 {
	var status api.Status
	testkit.Eventually(s.t, "all is accounted for", func() bool {
		status = s.status()
		return float64(status.Inputs[0].Sentences+status.Inputs[0].Dropped) >= sent-2 && status.Sinks[0].Pending == 0 // a fragment may still wait
	})
	return float64(status.Inputs[0].Dropped + status.Sinks[0].Dropped)
}

// wholeStation configures an archive, two sinks that page, a register and a position.
func wholeStation(b *testing.B) string {
	crew, officers := pagetest.NewPushover(b, pagetest.Loopback{}), pagetest.NewNtfy(b, pagetest.Loopback{})
	return "position: {lat: 50.66, lon: -1.59}\nregister: " + testkit.Root("configs", "ships.csv") +
		"\nsinks:\n- {name: archive, type: jsonl, path: messages.jsonl}\n" + crew.Sink("crew", "") + officers.Sink("officers", "")
}

func BenchmarkUDP(b *testing.B) {
	for _, rate := range []int{1, 50, 100_000, 200_000} {
		b.Run(fmt.Sprint(rate, "-a-second"), func(b *testing.B) {
			for b.Loop() {
				const lasting = 10 * time.Second
				s := newStation(b, plainBinary(), wholeStation(b)).up()
				before := cpuSeconds(s.PID())
				sent, reached := s.stream(rate, lasting)
				b.ReportMetric(100*(cpuSeconds(s.PID())-before)/(sent/reached), "%-of-a-core")
				b.ReportMetric(reached, "sent/s")
				b.ReportMetric(s.lost(sent), "lost")
				b.ReportMetric(peakMemory(s.PID()), "MiB")
				s.Kill()
			}
		})
	}
}

func BenchmarkSerial(b *testing.B) {
	const perSecond, lasting = 50, 10 * time.Second
	for b.Loop() {
		device := filepath.Join(b.TempDir(), "ttyUSB0")
		receiver := plugIn(b, device)
		s := newStation(b, plainBinary(), toArchive+fmt.Sprintf("inputs: [{type: serial, device: %q}]", device)).up()
		s.await("ready", 1)
		before, ticker := cpuSeconds(s.PID()), time.NewTicker(time.Second/perSecond)
		for _, line := range testkit.BenchLog()[:perSecond*lasting/time.Second] {
			<-ticker.C
			fmt.Fprint(receiver, line)
		}
		b.ReportMetric(100*(cpuSeconds(s.PID())-before)/lasting.Seconds(), "%-of-a-core")
	}
}

func BenchmarkBeaconToWebhook(b *testing.B) {
	const beacons, every = 1000, 10 * time.Millisecond
	for b.Loop() {
		hook, arrived := timedWebhook(b, beacons)
		s := newStation(b, plainBinary(), toWebhook(hook, "")+"- {type: jsonl, path: messages.jsonl}").up()
		var traffic sync.WaitGroup
		traffic.Go(func() { s.stream(20_000, beacons*every+3*time.Second) })
		time.Sleep(time.Second)
		var times []float64
		for datagram := range madeUpBeacons(beacons) {
			began := time.Now()
			s.send(datagram)
			times = append(times, (<-arrived).Sub(began).Seconds()*1000)
			time.Sleep(every - time.Since(began))
		}
		traffic.Wait()
		slices.Sort(times)
		b.ReportMetric(times[beacons/2], "ms-median")
		b.ReportMetric(times[beacons*99/100], "ms-p99")
		b.ReportMetric(times[beacons-1], "ms-worst")
	}
}

// BenchmarkHub runs a station, a NATS server and a hub on this one machine.
func BenchmarkHub(b *testing.B) {
	for _, rate := range []int{50, 50_000} {
		b.Run(fmt.Sprint(rate, "-a-second"), func(b *testing.B) {
			for b.Loop() {
				const lasting = 10 * time.Second
				broker := testkit.NewNATS(b, 1, "")[0].Start()
				url := "nats://" + broker.Address
				hub := newStation(b, plainBinary(), toArchive+hubConfig("hub", url, "")).up()
				hub.await("ready", 1)
				s := newStation(b, plainBinary(), stationConfig("north-head", url, "")).up()
				hubBefore, brokerBefore := cpuSeconds(hub.PID()), cpuSeconds(broker.PID())
				sent, _ := s.stream(rate, lasting)
				ended, lost := time.Now(), s.lost(sent)
				delivered := float64(s.status().Sinks[0].Sent)
				testkit.Eventually(b, "the hub has it all", func() bool { return float64(hub.status().Sinks[0].Sent+hub.status().Sinks[0].Dropped) >= delivered })
				b.ReportMetric(time.Since(ended).Seconds(), "s-behind")
				b.ReportMetric(lost+float64(hub.status().Sinks[0].Dropped), "lost")
				b.ReportMetric(100*(cpuSeconds(hub.PID())-hubBefore)/lasting.Seconds(), "%-hub")
				b.ReportMetric(100*(cpuSeconds(broker.PID())-brokerBefore)/lasting.Seconds(), "%-nats")
				b.ReportMetric(peakMemory(hub.PID()), "MiB-hub")
				state := testkit.Must(connect(b, url).Stream(b.Context(), coast.TrafficStream)).CachedInfo().State
				b.ReportMetric(float64(state.Bytes)/sent, "stream-bytes/sentence")
				b.ReportMetric(float64(state.Msgs)/lasting.Seconds(), "publications/s")
			}
		})
	}
}

// BenchmarkTenfold does each job at its usual size and at ten times that. Neither ratio should pass 10.
func BenchmarkTenfold(b *testing.B) {
	daemonJob := func(config string, work func(*station)) (seconds, mebibytes float64) {
		s := newStation(b, plainBinary(), config).up()
		defer s.Kill()
		return s.processorTimeOf(func() { work(s) }), peakMemory(s.PID())
	}
	for _, job := range []struct {
		name string
		run  func(times int) (seconds, mebibytes float64)
	}{
		{"file", func(times int) (float64, float64) {
			return timeRun(b, 3, writeLog(b, times), plainBinary(), "decode")
		}},
		{"identities", func(times int) (float64, float64) {
			return daemonJob(toArchive, func(s *station) {
				s.play(lines(20_000*times, func(n int) string { return sim.Report{MMSI: uint32(232_000_000 + n), At: solent}.String() }))
			})
		}},
		{"senders", func(times int) (float64, float64) {
			return daemonJob(toArchive, func(s *station) { s.fromManySenders(0, 1000*times, ship) })
		}},
		{"incidents", func(times int) (float64, float64) {
			return daemonJob("", func(s *station) { s.flood(1000 * times) })
		}},
		{"backlog", func(times int) (float64, float64) {
			hook := testkit.NewWebhook(b)
			hook.AnswerAll(http.StatusServiceUnavailable)
			return daemonJob(toWebhook(hook, ""), func(s *station) {
				s.play(lines(2000*times, func(n int) string { return []string{beacon(mob), sim.SafetyText(mob, "MOB OFF")}[n%2] }))
				hook.AnswerAll(http.StatusOK)
				testkit.Eventually(b, "all is delivered", func() bool { return len(hook.All()) >= 2000*times })
			})
		}},
	} {
		b.Run(job.name, func(b *testing.B) {
			for b.Loop() {
				seconds, memory := job.run(1)
				tenfoldSeconds, tenfoldMemory := job.run(10)
				b.ReportMetric(tenfoldSeconds/seconds, "time-ratio")
				b.ReportMetric(tenfoldMemory/memory, "memory-ratio")
				b.ReportMetric(tenfoldMemory, "MiB-tenfold")
			}
		})
	}
}
