package tcp_test

import (
	"io"
	"net"
	"net/netip"
	"runtime"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/inputtest"
)

var (
	ship  = inputtest.Ship
	alpha = sim.Voyage(232001234, "ALPHA", "MAAA").Fragments(1)
	bravo = sim.Voyage(244001234, "BRAVO", "PBBB").Fragments(1)
	yacht = sim.Casualty{MMSI: 232001234, Nature: sim.Sinking, At: &geo.Point{Lat: 50.5075, Lon: -1.2575}}
)

// listening is an input on a loopback port of the kernel's choice.
type listening struct {
	*inputtest.Input
	t *testing.T
}

func listenOnTCP(t *testing.T, allow ...netip.Prefix) *listening {
	in := inputtest.Run(t, ingest.TCPServer{Address: "127.0.0.1:0", Allow: allow})
	in.Await("it listens", inputtest.IsUp)
	return &listening{Input: in, t: t}
}

func (l *listening) awaitMessages(count int) {
	l.t.Helper()
	testkit.Eventually(l.t, "the messages have come", func() bool { return len(l.Heard.All()) == count })
}

func (l *listening) connectFrom(source, text string) net.Conn {
	l.t.Helper()
	dialer := net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(source)}}
	conn, err := dialer.DialContext(l.t.Context(), "tcp", l.Status().Address)
	if err != nil {
		l.t.Fatal(err)
	}
	l.t.Cleanup(func() { _ = conn.Close() })
	l.send(conn, text)
	return conn
}

func (l *listening) send(conn net.Conn, text string) {
	l.t.Helper()
	if _, err := io.WriteString(conn, text); err != nil {
		l.t.Fatal(err)
	}
}

func TestEachConnectionIsASenderOfItsOwn(t *testing.T) {
	l := listenOnTCP(t)
	first := l.connectFrom("127.0.0.1", ship+"\r\n"+alpha[0]+ship[:20])
	l.awaitMessages(1)
	l.connectFrom("127.0.0.1", bravo[0]+bravo[1])
	l.awaitMessages(2)
	l.send(first, ship[20:]+"\r\n"+alpha[1])
	l.awaitMessages(4)
	if status := l.Status(); status.Rejected != 0 || status.LastSentence.IsZero() {
		t.Errorf("%+v", status)
	}
}

func TestAnAlertWithoutALineEndIsTakenFromAConnection(t *testing.T) {
	l := listenOnTCP(t)
	alert := strings.TrimSpace(yacht.Alert())
	l.connectFrom("127.0.0.1", alert) // and then stalls
	l.awaitMessages(1)
	_ = l.connectFrom("127.0.0.1", alert).Close()
	l.awaitMessages(2)
	l.connectFrom("127.0.0.1", ship+"\n"+alert)
	l.awaitMessages(3)
	l.Stop()
	if got := len(l.Heard.All()); got != 4 {
		t.Errorf("%d messages after stopping", got)
	}
}

func TestRefusedConnectionsAreClosedAndShown(t *testing.T) {
	for notice, l := range map[string]*listening{
		"connections from 127.0.0.1": listenOnTCP(t, netip.MustParsePrefix("127.0.0.2/32")),
		"HTTP request":               listenOnTCP(t, netip.MustParsePrefix("127.0.0.0/8")),
	} {
		conn := l.connectFrom("127.0.0.1", "POST / HTTP/1.1\r\n\r\n"+yacht.Alert())
		answer, _ := io.ReadAll(conn)
		status := l.Status()
		if len(answer) > 0 || len(l.Heard.All()) != 0 || status.Rejected != 1 || !strings.Contains(status.Notice, notice) {
			t.Errorf("answer %q, %d messages, %+v", answer, len(l.Heard.All()), status)
		}
	}
}

func TestLeakedConnectionsShutOutNoRadio(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs a second loopback address")
	}
	l := listenOnTCP(t)
	quietRadio := l.connectFrom("127.0.0.2", "")
	const maxConnections = 256
	for range maxConnections + 9 {
		l.connectFrom("127.0.0.1", "")
	}
	testkit.Eventually(t, "the surplus is closed", func() bool { return l.Status().Dropped == 10 })
	l.send(quietRadio, yacht.Alert())
	l.connectFrom("127.0.0.1", yacht.Alert())
	l.awaitMessages(2)
}
