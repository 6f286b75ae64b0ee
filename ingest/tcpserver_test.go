package ingest

import (
	"context"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// listening is an input on a loopback port of the kernel's choice.
type listening struct {
	*Input
	t        *testing.T
	messages atomic.Int64
	stop     func()
}

func listenOnTCP(t *testing.T, allow ...netip.Prefix) *listening {
	l := &listening{t: t}
	l.Input = &Input{
		Source: TCPServer{Address: "127.0.0.1:0", Allow: allow},
		Logger: slog.New(slog.DiscardHandler),
		Handle: func(*Message) { l.messages.Add(1) },
	}
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		l.Run(ctx)
	}()
	l.stop = func() {
		cancel()
		<-done
	}
	t.Cleanup(l.stop)
	l.await("it listens", func() bool { return l.Status().Up })
	return l
}

func (l *listening) await(what string, holds func() bool) {
	l.t.Helper()
	deadline := time.Now().Add(time.Minute)
	for !holds() {
		if time.Now().After(deadline) {
			l.t.Fatalf("gave up waiting until %s: %+v", what, l.Status())
		}
		<-time.After(time.Millisecond)
	}
}

func (l *listening) awaitMessages(count int64) {
	l.t.Helper()
	l.await("the messages have come", func() bool { return l.messages.Load() == count })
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
	l.stop()
	if got := l.messages.Load(); got != 4 {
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
		if len(answer) > 0 || l.messages.Load() != 0 || status.Rejected != 1 || !strings.Contains(status.Notice, notice) {
			t.Errorf("answer %q, %d messages, %+v", answer, l.messages.Load(), status)
		}
	}
}

func TestLeakedConnectionsShutOutNoRadio(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs a second loopback address")
	}
	l := listenOnTCP(t)
	quietRadio := l.connectFrom("127.0.0.2", "")
	for range maxConnections + 9 {
		l.connectFrom("127.0.0.1", "")
	}
	l.await("the surplus is closed", func() bool { return l.Status().Dropped == 10 })
	l.send(quietRadio, yacht.Alert())
	l.connectFrom("127.0.0.1", yacht.Alert())
	l.awaitMessages(2)
}
