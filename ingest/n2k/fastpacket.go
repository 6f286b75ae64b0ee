package n2k

import (
	"bytes"
	"slices"
	"time"
)

// A fast packet is a message spread over up to 32 frames. Each frame starts
// with a 3-bit sequence number and a 5-bit frame number. Frame 0 goes on with
// the message's length and six bytes, and the others with seven.
const (
	maxFrames    = 32
	framePayload = frameBytes - 1
)

// The limits on unfinished packets, for each sender.
const (
	maxPackets = 16
	// A packet that is still unfinished after salvageAfter gives what it has, so
	// that a lost frame cannot hold back an alert. The rest may still follow.
	salvageAfter   = 2 * time.Second
	packetLifetime = 30 * time.Second
	// A log may have no times, so a packet is also given up after this many other lines.
	packetLines = 2000
	// Receivers interleave a few packets of one PGN. An older one must go well
	// before its sequence number comes round, or it could take another's frames.
	maxOvertaken = 3
)

// packet is a message that waits for its frames.
type packet struct {
	header
	sequence byte
	// payloads holds each frame without its first byte, so it starts with the message's length.
	payloads [maxFrames * framePayload]byte
	sizes    [maxFrames]byte // how much of each frame's payload has come

	arrived   time.Time
	firstLine uint64
	overtaken int // by newer packets from the same source with the same PGN
	uncounted int // lines that no result has accounted for yet
	salvaged  int // the length at which it was last tried unfinished
}

// join adds a frame to its packet.
func (g *Gateway) join(frame *record, now time.Time) {
	if frame.length < 2 {
		g.count(TooShort, 1)
		return
	}
	sequence := frame.buffer[0] >> 5
	number := int(frame.buffer[0] % maxFrames)
	payload := frame.data()[1:]
	if number == 0 && payload[0] > maxMessageBytes {
		g.count(Malformed, 1)
		return
	}
	p := g.find(&frame.header, sequence)
	if p != nil && !p.accepts(number, payload) {
		g.abandon(p)
		p = nil
	}
	if p == nil && number > 0 {
		g.count(Dropped, 1)
		return
	}
	if p == nil {
		p = g.begin(&frame.header, sequence, now)
	}

	p.sizes[number] = byte(copy(p.payloads[number*framePayload:], payload))
	p.damaged = p.damaged || frame.damaged
	p.uncounted++
	if data := p.message(); len(data) == p.length() {
		if !g.translate(&p.header, data, p.uncounted) {
			g.count(TooShort, p.uncounted)
		}
		g.release(p)
	}
}

func (g *Gateway) find(from *header, sequence byte) *packet {
	for _, p := range g.waiting {
		if p.sequence == sequence && p.sameOrigin(from) {
			return p
		}
	}
	return nil
}

func (h *header) sameOrigin(other *header) bool {
	return h.pgn == other.pgn && h.source == other.source && h.bus == other.bus && h.station == other.station
}

// accepts reports whether a frame can belong to p. Frames may come out of order
// or twice, but some devices never change the sequence number, so a first frame
// after later ones, or a frame that contradicts an earlier one, is another message's.
func (p *packet) accepts(number int, payload []byte) bool {
	if number == 0 && p.sizes != [maxFrames]byte{0: p.sizes[0]} {
		return false
	}
	return bytes.HasPrefix(payload, p.payloads[number*framePayload:][:p.sizes[number]])
}

func (p *packet) length() int { return int(p.payloads[0]) }

// message gives the message up to its first missing byte.
func (p *packet) message() message {
	end := 0
	for _, size := range p.sizes {
		end += int(size)
		if size < framePayload {
			break
		}
	}
	return p.payloads[1:min(end, 1+p.length())]
}

func (g *Gateway) begin(from *header, sequence byte, now time.Time) *packet {
	g.abandonWhere(func(older *packet) bool {
		if !older.sameOrigin(from) {
			return false
		}
		// An alert must not be reported after the cancel that follows it.
		if from.pgn == pgnCall || from.pgn == pgnManOverboard {
			g.salvage(older)
		}
		older.overtaken++
		return older.overtaken > maxOvertaken
	})
	if len(g.waiting) == maxPackets {
		g.abandon(g.waiting[0])
	}
	if len(g.spare) == 0 {
		g.spare = append(g.spare, new(packet))
	}
	p := g.spare[len(g.spare)-1]
	g.spare = g.spare[:len(g.spare)-1]
	*p = packet{header: *from, sequence: sequence, arrived: now, firstLine: g.lines}
	g.waiting = append(g.waiting, p)
	return p
}

// Tick gives what stalled packets already say, and gives up old ones.
func (g *Gateway) Tick(now time.Time) {
	g.expire(now, time.Time{})
	g.salvageStalled(now, time.Time{})
}

// Close gives what the unfinished packets say, and counts the rest as dropped.
func (g *Gateway) Close() { g.abandonWhere(func(*packet) bool { return true }) }

// age goes by arrival, or in a log by the lines' own times if they have any.
func (p *packet) age(now, lineTime time.Time) time.Duration {
	if now.IsZero() && !lineTime.IsZero() && !p.time.IsZero() {
		return lineTime.Sub(p.time).Abs()
	}
	return now.Sub(p.arrived)
}

func (g *Gateway) expire(now, lineTime time.Time) {
	g.abandonWhere(func(p *packet) bool {
		return p.age(now, lineTime) > packetLifetime || g.lines-p.firstLine > packetLines
	})
}

func (g *Gateway) salvageStalled(now, lineTime time.Time) {
	for _, p := range g.waiting {
		if p.age(now, lineTime) >= salvageAfter {
			g.salvage(p)
		}
	}
}

// salvage translates an unfinished packet as far as it goes, unless that has been tried.
func (g *Gateway) salvage(p *packet) {
	data := p.message()
	if len(data) == p.salvaged {
		return
	}
	p.salvaged = len(data)
	if g.translate(&p.header, data, p.uncounted) {
		p.uncounted = 0
	}
}

// abandonWhere shows each packet to isOver, oldest first.
func (g *Gateway) abandonWhere(isOver func(*packet) bool) {
	for i := 0; i < len(g.waiting); {
		if p := g.waiting[i]; isOver(p) {
			g.abandon(p)
		} else {
			i++
		}
	}
}

func (g *Gateway) abandon(p *packet) {
	g.salvage(p)
	g.count(Dropped, p.uncounted)
	g.release(p)
}

func (g *Gateway) release(p *packet) {
	at := slices.Index(g.waiting, p)
	g.waiting = slices.Delete(g.waiting, at, at+1)
	g.spare = append(g.spare, p)
}
