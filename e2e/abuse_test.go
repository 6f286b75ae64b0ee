//go:build linux

package e2e

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"iter"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// memoryCap bounds the daemon's writable memory. Past it, the daemon dies and the test fails.
const memoryCap = 256 << 20

func capMemory(t *testing.T, pid int) {
	testkit.Check(t, unix.Prlimit(pid, unix.RLIMIT_DATA, &unix.Rlimit{Cur: memoryCap, Max: memoryCap}, nil))
}

func lines(count int, line func(n int) string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for n := range count {
			if !yield(line(n)) {
				return
			}
		}
	}
}

// fromManySenders sends a datagram from each of many addresses, in one block of the loopback range.
func (s *station) fromManySenders(block, count int, datagram string) {
	to := testkit.Must(net.ResolveUDPAddr("udp", s.udp))
	for n := range count {
		sender := testkit.Must(net.DialUDP("udp", &net.UDPAddr{IP: net.IPv4(127, byte(1+block), byte(n>>8), byte(n))}, to))
		fmt.Fprint(sender, datagram)
		if sender.Close(); n%50 == 49 {
			s.play(slices.Values([]string{}))
		}
	}
}

func TestABeaconGetsThroughAbuseUnderAMemoryCap(t *testing.T) {
	t.Parallel()
	hook, console, feed := testkit.NewWebhook(t), testkit.FreeAddress(t), testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer feed.Close()
	s := newStation(t, plainBinary(), toWebhook(hook, "")+fmt.Sprintf("- {name: consoles, type: nmea, listen: %s}\n- {name: dead, type: nmea, connect: %s}\n"+
		"inputs: [{type: tcp, address: %s}]", console, testkit.FreeAddress(t), feed.Addr())).up()
	capMemory(t, s.PID())
	stream := testkit.Must(feed.Accept())
	defer stream.Close()
	pour := func(lines iter.Seq[string]) {
		out := bufio.NewWriter(stream)
		for line := range lines {
			testkit.Must(out.WriteString(line))
		}
		testkit.Check(t, out.Flush())
	}
	endless, fragment := strings.Repeat("x", 1<<20), sim.Voyage(232001234, "ALPHA", "").Fragments(1)[0]

	for i, abuse := range []struct {
		counted string
		half    func(which int)
	}{
		{`sentences_total{input="tcp",result="too_long"}`, func(int) { pour(lines(200, func(int) string { return endless })) }},
		{`sentences_total{input="tcp",result="fragment_dropped"}`, func(half int) {
			pour(lines(100_000, func(n int) string { return sim.Tag(fmt.Sprint(half, "-", n), time.Now()) + fragment }))
		}},
		{`sink_dropped_total{sink="consoles"}`, func(int) {
			for range 100 {
				dial(t, console) // and never read
			}
		}},
		{`sink_dropped_total{sink="dead"}`, func(half int) {
			pour(lines(500_000, func(n int) string { return sim.Report{MMSI: uint32(201_000_000 + 577*(2*n+half)), At: solent}.String() }))
		}},
		{`sentences_total{input="udp",result="bad_checksum"}`, func(half int) { s.fromManySenders(half, 2500, "!AIVDM,1,1,,A,"+endless[:3000]) }},
		{"", func(int) { // idle and slow HTTP clients, which are closed rather than counted
			for n := range 300 {
				fmt.Fprint(dial(t, s.Address), []string{"", "GET / HTTP/1.1\r\nHost: loc", "GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n"}[n%3])
			}
		}},
	} {
		abuse.half(0)
		var rest sync.WaitGroup
		rest.Go(func() { abuse.half(1) })
		s.send(beacon(uint32(mob + i)))
		awaitEvent(t, hook, uint32(mob+i), alert.EventOpened)
		rest.Wait()
		testkit.Eventually(t, abuse.counted+" shows", func() bool { return abuse.counted == "" || s.metric(abuse.counted) > 0 })
	}
	s.await("identities_heard", traffic.MaxTransmitters)
	if descriptors := len(testkit.Must(os.ReadDir(fmt.Sprintf("/proc/%d/fd", s.PID())))); descriptors > 350 {
		t.Errorf("%d descriptors are open", descriptors)
	}
}

func TestAGzipBombCostsOneLine(t *testing.T) {
	t.Parallel()
	zip := func(text string) string {
		var zipped strings.Builder
		writer := gzip.NewWriter(&zipped)
		testkit.Must(io.WriteString(writer, text))
		testkit.Check(t, writer.Close())
		return zipped.String()
	}
	half := strings.Repeat(zip(strings.Repeat("x", 1<<20)), 512)
	command := exec.Command(plainBinary(), "decode")
	var output testkit.Output
	log := testkit.Must(command.StdinPipe())
	command.Stdout, command.Stderr = &output, &output
	testkit.Check(t, command.Start())
	capMemory(t, command.Process.Pid)
	fmt.Fprint(log, half+zip("\n"+beacon(mob))+half)
	testkit.Check(t, errors.Join(log.Close(), command.Wait()))
	contains(t, output.String(), `"level":"distress"`, "too_long 2")
}
