package ingest

import (
	"net/netip"
	"time"
)

const (
	maxSenders     = 1024
	senderLifetime = time.Minute
	// evictionSample senders are looked at to find an old one, so a flood of new ones stays cheap.
	evictionSample = 8
)

// senders gives each UDP sender its own stream.
type senders struct {
	decoder    *Decoder
	streams    map[netip.AddrPort]*Stream
	latest     *Stream
	latestFrom netip.AddrPort
}

func newSenders(decoder *Decoder) *senders {
	return &senders{decoder: decoder, streams: map[netip.AddrPort]*Stream{}}
}

func (s *senders) stream(from netip.AddrPort) *Stream {
	if s.latest != nil && s.latestFrom == from {
		return s.latest
	}
	stream := s.streams[from]
	if stream == nil {
		if len(s.streams) == maxSenders {
			s.evict()
		}
		stream = s.decoder.NewStream()
		s.streams[from] = stream
	}
	s.latest, s.latestFrom = stream, from
	return stream
}

func (s *senders) evict() {
	var oldest netip.AddrPort
	seen := 0
	for from, stream := range s.streams {
		if seen == 0 || stream.lastWrite.Before(s.streams[oldest].lastWrite) {
			oldest = from
		}
		seen++
		if seen == evictionSample {
			break
		}
	}
	s.remove(oldest)
}

func (s *senders) remove(from netip.AddrPort) {
	s.streams[from].Close()
	delete(s.streams, from)
	s.latest = nil
}

func (s *senders) tick(now time.Time) {
	for from, stream := range s.streams {
		stream.Tick(now)
		if now.Sub(stream.lastWrite) > senderLifetime {
			s.remove(from)
		}
	}
}

func (s *senders) close() {
	for from := range s.streams {
		s.remove(from)
	}
}
