package ingest

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// port is a source whose reads a test scripts.
type port struct {
	data   chan string
	opened chan time.Time
}

func (p port) Receive(ctx context.Context, link *Link) error {
	p.opened <- time.Now()
	link.Opened("port")
	return link.readStream(ctx, func(buffer []byte) (int, error) {
		select {
		case text := <-p.data:
			return copy(buffer, text), nil
		case <-time.After(TickEvery):
			return 0, nil
		}
	}, unframedSerialBytes, "wrong baud")
}

func runInput(t *testing.T, in *Input) {
	in.Logger = slog.New(slog.DiscardHandler)
	if in.Handle == nil {
		in.Handle = func(*Message) {}
	}
	done := make(chan struct{})
	t.Cleanup(func() { <-done })
	go func() {
		defer close(done)
		in.Run(t.Context())
	}()
}

func TestSilenceAndNoiseShowUntilASentenceComes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source, quiet := port{make(chan string), make(chan time.Time, 99)}, port{nil, make(chan time.Time, 99)}
		in, radio := &Input{Source: source, SilentAfter: time.Minute}, &Input{Source: quiet}
		runInput(t, in)
		runInput(t, radio)
		expect := func(reason string) {
			t.Helper()
			synctest.Wait()
			if status := in.Status(); status.Up != (reason == "") || !strings.Contains(status.Reason, reason) {
				t.Fatalf("want %q, got %+v", reason, status)
			}
		}
		time.Sleep(59 * time.Second)
		expect("")
		time.Sleep(2 * time.Minute)
		if expect("silent"); len(source.opened) != 3 {
			t.Errorf("opened %d times", len(source.opened))
		}
		source.data <- ship + "\n"
		expect("")
		source.data <- strings.Repeat("\xf0\x9c", 200) + "\n"
		expect("wrong baud")
		source.data <- ship + "\n"
		expect("")
		if time.Sleep(time.Hour); !radio.Status().Up || len(quiet.opened) != 1 {
			t.Errorf("an input without silent_after: %+v", radio.Status())
		}
	})
}

func await(t *testing.T, in *Input, what string, holds func(InputStatus) bool) InputStatus {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); <-time.After(5 * time.Millisecond) {
		if status := in.Status(); holds(status) {
			return status
		}
	}
	t.Fatalf("gave up waiting until %s: %+v", what, in.Status())
	return InputStatus{}
}

func isUp(s InputStatus) bool { return s.Up }

func downWith(reason string) func(InputStatus) bool {
	return func(s InputStatus) bool { return !s.Up && strings.Contains(s.Reason, reason) }
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestUDPWaitsForItsPortAndHearsOnlyTheAllowed(t *testing.T) {
	t.Parallel()
	holder := must(net.ListenPacket("udp", "127.0.0.1:0"))
	to := must(net.ResolveUDPAddr("udp", holder.LocalAddr().String()))
	in := &Input{Source: UDP{Address: to.String(), Allow: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}}}
	runInput(t, in)
	await(t, in, "the port is in use", downWith("port in use"))
	holder.Close()
	await(t, in, "it is up", isUp)
	for _, last := range []byte{2, 1} {
		sender, err := net.DialUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, last)}, to)
		if err != nil {
			t.Skip("needs the whole loopback range: ", err)
		}
		fmt.Fprint(sender, ship)
		sender.Close()
	}
	await(t, in, "both are counted", func(s InputStatus) bool { return s.Sentences == 2 })
	if in.Counts[Decoded].Load() != 1 || in.Counts[NotAllowed].Load() != 1 || in.Status().Dropped != 1 || !strings.Contains(in.Status().Notice, "add it to allow") {
		t.Errorf("%+v", in.Status())
	}
}

func TestTCPReconnects(t *testing.T) {
	t.Parallel()
	server := must(net.Listen("tcp", "127.0.0.1:0"))
	in := &Input{Source: TCP{Address: server.Addr().String()}}
	runInput(t, in)
	for range 2 {
		conn := must(server.Accept())
		fmt.Fprint(conn, ship) // the connection's end ends the line
		conn.Close()
	}
	server.Close()
	await(t, in, "both have come", func(s InputStatus) bool { return s.Sentences == 2 && downWith("cannot connect")(s) })
}

func TestSerialErrorsNameTheFix(t *testing.T) {
	for device, want := range map[string]string{t.TempDir() + "/ttyUSB9": "no such device", "/dev/null": "not a serial port"} {
		in := &Input{Source: Serial{Device: device, Baud: 4800}}
		runInput(t, in)
		await(t, in, want, downWith(want))
	}
}

func TestSendersAreBounded(t *testing.T) {
	b := newBench()
	senders := newSenders(b.Decoder)
	for port := range uint16(5000) {
		senders.stream(netip.AddrPortFrom(netip.IPv6Loopback(), port)).Datagram([]byte(ship[:20]), noon)
	}
	if len(senders.streams) != maxSenders || b.counts[WrongChecksum].Load() != 5000-maxSenders {
		t.Errorf("%d senders; %s", len(senders.streams), b.results())
	}
	if senders.tick(noon.Add(2 * senderLifetime)); len(senders.streams) != 0 {
		t.Errorf("%d senders stay", len(senders.streams))
	}
}
