package ingest

import (
	"context"
	"fmt"
	"net/netip"
	"time"

	"github.com/shorewatch/shorewatch/ingest/internal/listen"
	"github.com/shorewatch/shorewatch/ingest/serial/port"
	"github.com/shorewatch/shorewatch/ingest/tcp/connection"
	"github.com/shorewatch/shorewatch/ingest/transport"
	"github.com/shorewatch/shorewatch/ingest/udp/listener"
	"github.com/shorewatch/shorewatch/internal/base/filetype"
)

// Serial is a serial port at 8N1. It is never written to: a sentence that
// reaches a DSC radio's input orders it to transmit.
//
// The port is locked with flock while it is read, and is left alone while another program has that lock.
type Serial struct {
	Device string
	Baud   int
	// LowerDTR and LowerRTS drop those lines, which key the transmitter on some cables.
	// They stay raised by default, because some adapters draw their power from them.
	LowerDTR, LowerRTS bool
}

// Receive implements [Source].
func (s Serial) Receive(ctx context.Context, link *Link) error {
	return port.Receive(ctx, transportLink{Link: link}, port.Options(s))
}

// TCP is a server that sends NMEA to whoever connects. Nothing is sent to it.
type TCP struct {
	Address string
}

// Receive implements [Source].
func (t TCP) Receive(ctx context.Context, link *Link) error {
	return connection.Connect(ctx, transportLink{Link: link}, t.Address)
}

// TCPServer is an address to which receivers and forwarders connect. Nothing is sent to them.
type TCPServer struct {
	Address string
	// Allow lists the senders that are heard. Empty means all.
	Allow []netip.Prefix
}

// Receive implements [Source].
func (t TCPServer) Receive(ctx context.Context, link *Link) error {
	return connection.Serve(ctx, transportLink{Link: link, allow: t.Allow}, t.Address)
}

// UDP is an address to listen on: unicast, broadcast, or a multicast group as in IEC 61162-450.
type UDP struct {
	Address string
	// Allow lists the senders that are heard. Empty means all.
	Allow []netip.Prefix
	// Interface names where a multicast group is joined. Empty means on all.
	// If it is set, then on Linux nothing else that is sent to the port is heard.
	Interface string
}

// Receive implements [Source].
func (u UDP) Receive(ctx context.Context, link *Link) error {
	return listener.Receive(ctx, transportLink{Link: link, allow: u.Allow}, u.Address, u.Interface)
}

// transportLink is a [transport.Link].
type transportLink struct {
	*Link
	// allow holds until [Input.Reconfigure] gives another list.
	allow []netip.Prefix
}

func (l transportLink) NewSender() transport.Sender { return l.NewStream() }
func (l transportLink) CountUnframed()              { l.count(Unframed) }

func (l transportLink) Received(now time.Time, size int) bool {
	return l.ReadRaw(now, size, listen.UnframedBytes, "set the sender to plain NMEA 0183")
}

func (l transportLink) Allows(sender netip.Addr, what string) bool {
	l.followSettings()
	allow := l.allow
	if l.live != nil {
		allow = l.live.allow
	}
	if listen.Allows(allow, sender) {
		return true
	}
	if !l.toldOfRefusal {
		l.toldOfRefusal = true
		l.Notice(fmt.Sprintf("%s from %s, and perhaps others, are refused: if that is a receiver, add it to allow", what, sender))
	}
	l.count(NotAllowed)
	l.Dropped(1)
	return false
}

func (l transportLink) ReadStream(ctx context.Context, read func([]byte) (int, error), tolerated int, fix string) error {
	stream := l.NewStream()
	defer stream.Close()
	buffer := make([]byte, 32<<10)
	for {
		stopping := ctx.Err() != nil // one more read drains what has arrived
		n, err := read(buffer)
		now := l.input.now()
		if n > 0 {
			stream.Write(buffer[:n], now)
			if l.sound == l.heard && filetype.HoldsActisenseFrames(buffer[:n]) {
				fix = "they seem to be " + filetype.Actisense.Name
			}
			l.ReadRaw(now, n, tolerated, fix)
		}
		stream.Tick(now)
		if err == nil {
			err = l.Tick(now)
		}
		if err != nil || stopping {
			return err
		}
	}
}
