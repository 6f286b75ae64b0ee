package audio

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/shorewatch/shorewatch/ingest/internal/listen"
	"github.com/shorewatch/shorewatch/internal/base/socketdrops"
)

// socketBuffer holds some seconds of audio, where the system allows it.
const socketBuffer = 1 << 20

// socket is a feed of datagrams, as gqrx and SDR++ send them.
type socket struct {
	conn  *net.UDPConn
	allow []netip.Prefix
	drops socketdrops.Counter

	// The samples of two hosts, mixed, would be noise. So one has the socket until it pauses.
	sender    netip.Addr
	lastHeard time.Time
}

func openSocket(address string, allow []netip.Prefix) (feed, error) {
	local, err := net.ResolveUDPAddr("udp", address)
	if err != nil {
		return nil, err
	}
	conn, err := net.ListenUDP("udp", local)
	if err != nil {
		return nil, listen.Explain(err, address)
	}
	_ = conn.SetReadBuffer(socketBuffer) // a smaller one still works
	raw, err := conn.SyscallConn()
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return &socket{conn: conn, allow: allow, drops: socketdrops.Counter{Socket: raw}}, nil
}

func (s *socket) Read(into []byte) (int, error) {
	n, from, err := s.conn.ReadFromUDPAddrPort(into)
	if err != nil {
		return 0, err
	}
	host, now := from.Addr().Unmap(), time.Now()
	if !listen.Allows(s.allow, host) {
		return 0, fmt.Errorf("%w from %s: if that is the receiver, add it to allow", errRefused, host)
	}
	if host != s.sender && now.Sub(s.lastHeard) < longPause {
		return 0, fmt.Errorf("%w from %s while %s sends: give each receiver its own input", errRefused, host, s.sender)
	}
	s.sender, s.lastHeard = host, now
	return n - n%2, nil // a stray byte must not put every later sample out of step
}

func (s *socket) Address() string { return s.conn.LocalAddr().String() }

func (s *socket) Stalled(quiet time.Duration) (reopen bool, fault error) {
	return false, fmt.Errorf("no audio has arrived for %v: check the program that sends it to %s. "+
		"If it sends only while its squelch is open, set squelch: true", quiet, s.Address())
}

func (s *socket) Close() { _ = s.conn.Close() }
