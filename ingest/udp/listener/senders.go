package listener

import (
	"net/netip"
	"time"

	"github.com/shorewatch/shorewatch/ingest/transport"
)

const (
	maxSenders     = 1024
	senderLifetime = time.Minute
	// evictionSample senders are looked at to find an old one, so a flood of new ones stays cheap.
	evictionSample = 8
)

// senders gives each UDP sender its own stream.
type senders struct {
	newStream func() transport.Sender
	known     map[netip.AddrPort]*sender
	latest    *sender // which saves most datagrams the look-up
}

type sender struct {
	stream    transport.Sender
	from      netip.AddrPort
	lastHeard time.Time
}

func newSenders(newStream func() transport.Sender) *senders {
	return &senders{newStream: newStream, known: map[netip.AddrPort]*sender{}}
}

func (s *senders) take(datagram []byte, from netip.AddrPort, now time.Time) {
	if s.latest == nil || s.latest.from != from {
		s.latest = s.findOrAdd(from)
	}
	s.latest.lastHeard = now
	s.latest.stream.Datagram(datagram, now)
}

func (s *senders) findOrAdd(from netip.AddrPort) *sender {
	found := s.known[from]
	if found == nil {
		if len(s.known) == maxSenders {
			s.evict()
		}
		found = &sender{stream: s.newStream(), from: from}
		s.known[from] = found
	}
	return found
}

func (s *senders) evict() {
	var oldest *sender
	seen := 0
	for _, candidate := range s.known {
		if oldest == nil || candidate.lastHeard.Before(oldest.lastHeard) {
			oldest = candidate
		}
		if seen++; seen == evictionSample {
			break
		}
	}
	s.remove(oldest)
}

func (s *senders) remove(old *sender) {
	old.stream.Close()
	delete(s.known, old.from)
	s.latest = nil
}

func (s *senders) tick(now time.Time) {
	for _, each := range s.known {
		each.stream.Tick(now)
		if now.Sub(each.lastHeard) > senderLifetime {
			s.remove(each)
		}
	}
}

func (s *senders) close() {
	for _, each := range s.known {
		s.remove(each)
	}
}
