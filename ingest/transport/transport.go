// Package transport is the seam between an input and the code that reads its port or socket.
// A program uses ingest.Serial, ingest.TCP, ingest.TCPServer and ingest.UDP instead.
//
// Package ingest imports the transports to offer those four, so they cannot import it. They see it through [Link].
package transport

import (
	"context"
	"net"
	"net/netip"
	"time"
)

// TickEvery is the longest that a transport may go without calling Tick.
const TickEvery = 500 * time.Millisecond

// Link is an input, as its transport sees it. The first five methods are those of ingest.Link.
type Link interface {
	Dial(ctx context.Context, dialer *net.Dialer, address string) (net.Conn, error)
	Opened(address string)
	Notice(text string)
	Dropped(count uint64)
	Tick(now time.Time) error

	// ReadStream decodes a port or a connection until it fails or ctx ends. read gives 0 bytes when TickEvery has passed.
	// After more than tolerated bytes without a sentence the input is down, and fix is the advice.
	ReadStream(ctx context.Context, read func([]byte) (int, error), tolerated int, fix string) error

	// Allows reports whether a sender is heard, and counts it if not. what names the things that it sends.
	Allows(sender netip.Addr, what string) bool
	// NewSender begins one of a listener's senders.
	NewSender() Sender
	// Received says that size bytes were given to senders, and reports whether a sentence was among them.
	Received(now time.Time, size int) bool
	// CountUnframed counts something that was refused because it is not NMEA.
	CountUnframed()
}

// Sender takes one sender's bytes. It is an ingest.Stream.
type Sender interface {
	Write(data []byte, now time.Time)
	Datagram(data []byte, now time.Time)
	Tick(now time.Time)
	Close()
}
