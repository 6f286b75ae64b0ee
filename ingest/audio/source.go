package audio

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/ingest/audio/internal/modem"
	"github.com/shorewatch/shorewatch/internal/base/child"
)

const (
	// stallAfter is how long a feed may give no samples, unless a squelch explains it.
	stallAfter = 10 * time.Second
	// After a pause in the samples, an unfinished call is read as it stands. With a squelch its end will never come,
	// so the wait is short. Without one, the rest may only be held up in a buffer, so the wait is longer.
	squelchPause = time.Second
	longPause    = 3 * time.Second

	chunkBytes = 64 << 10 // the largest datagram
	// queuedChunks lets the feed be read on while a call is being decoded.
	queuedChunks = 16
)

// feed is an open place that samples come from: a command's output or a socket.
type feed interface {
	// Read blocks until there are samples. Its error names the cause and the fix.
	Read(into []byte) (int, error)
	// Address says where the samples come from, for the status.
	Address() string
	// Stalled gives the fault for a feed that has given nothing for so long, and whether reopening could mend it.
	Stalled(quiet time.Duration) (reopen bool, fault error)
	// Close makes a blocked Read return, and leaves nothing running.
	Close()
}

// errRefused is what Read gives for a datagram from a sender that is not allowed. The feed stays open.
var errRefused = errors.New("audio is refused")

// source is an [ingest.Source] that demodulates a feed.
type source struct {
	open    func() (feed, error)
	rate    int
	band    modem.Bands
	squelch bool

	// These are kept when the feed is reopened, so that a restart does not hide dead audio.
	meter    meter
	lastCall time.Time
}

// chunk is the result of one Read.
type chunk struct {
	data []byte
	err  error
}

// Receive implements [ingest.Source].
func (s *source) Receive(ctx context.Context, link *ingest.Link) error {
	s.show(link, nil)
	defer s.show(link, nil)
	feed, err := s.open()
	if err != nil {
		return err
	}
	chunks := make(chan chunk, queuedChunks)
	go readChunks(feed, chunks)

	session := s.newSession(feed, link)
	err = session.run(ctx, chunks)
	feed.Close()
	for chunk := range chunks { // what had arrived may hold a call
		session.hear(chunk.data, time.Now())
	}
	session.demodulator.Flush()
	return err
}

func (s *source) show(link *ingest.Link, level *float64) {
	link.ShowAudio(ingest.AudioStatus{LevelDBFS: level, Clipping: s.meter.isClipping(time.Now()), LastCall: s.lastCall})
}

func readChunks(feed feed, chunks chan<- chunk) {
	defer close(chunks)
	buffer := make([]byte, chunkBytes)
	for {
		n, err := feed.Read(buffer)
		chunks <- chunk{data: append([]byte(nil), buffer[:n]...), err: err}
		if err != nil && !errors.Is(err, errRefused) {
			return
		}
	}
}

// session is the time from a feed's opening to its closing.
type session struct {
	*source
	feed        feed
	link        *ingest.Link
	stream      *ingest.Stream
	demodulator *modem.Demodulator
	pace        pace

	opened      bool
	lastSamples time.Time // or the opening
	oddByte     []byte    // the first half of a sample that a read has cut
	samples     []float32
	refusal     string
}

func (s *source) newSession(feed feed, link *ingest.Link) *session {
	session := &session{source: s, feed: feed, link: link, stream: link.NewStream(), lastSamples: time.Now()}
	session.demodulator = modem.New(s.rate, s.band, session.handOver)
	session.pace.rate = s.rate
	s.meter.level = nil
	if _, isSocket := feed.(*socket); isSocket {
		session.markOpen()
	}
	return session
}

// markOpen shows the input as up. A command must first give samples or keep running, so that one which fails at once is never up.
func (s *session) markOpen() {
	if !s.opened {
		s.opened = true
		s.link.Opened(s.feed.Address())
	}
}

func (s *session) run(ctx context.Context, chunks <-chan chunk) error {
	ticker := time.NewTicker(ingest.TickEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
			if err := s.tick(time.Now(), len(chunks) > 0); err != nil {
				return err
			}
		case chunk := <-chunks:
			s.hear(chunk.data, time.Now())
			if errors.Is(chunk.err, errRefused) {
				s.link.Dropped(1)
				if s.refusal == "" {
					s.refusal = chunk.err.Error()
				}
			} else if chunk.err != nil {
				return chunk.err
			}
		}
	}
}

// hear takes signed 16-bit samples, low byte first.
func (s *session) hear(data []byte, now time.Time) {
	if len(data) == 0 {
		return
	}
	s.markOpen()
	s.lastSamples = now
	if len(s.oddByte) > 0 {
		data = append(s.oddByte, data...)
	}
	s.samples = s.samples[:0]
	for ; len(data) >= 2; data = data[2:] {
		s.samples = append(s.samples, float32(int16(binary.LittleEndian.Uint16(data)))/(1<<15))
	}
	s.oddByte = data
	s.meter.measure(s.samples, now)
	s.pace.count(len(s.samples), now)
	s.demodulator.Write(s.samples)
}

func (s *session) handOver(call modem.Heard) {
	now := time.Now()
	s.stream.Write(appendLines(nil, &call.Call, time.Time{}), now)
	s.pace.proven = true
	s.link.Read(now)
	s.lastCall = now.UTC()
	s.show(s.link, s.meter.level)
}

// tick brings the input's health up to date. A backlog means that any pause was ours, not the feed's.
func (s *session) tick(now time.Time, backlog bool) error {
	var quiet time.Duration
	if !backlog {
		quiet = now.Sub(s.lastSamples)
	}
	level := s.meter.level
	if quiet >= longPause || (s.squelch && quiet >= squelchPause) {
		s.demodulator.Flush()
		level = nil
	}
	if s.squelch && quiet >= child.StartTime {
		s.markOpen()
	}
	s.show(s.link, level)
	s.link.Notice(s.notice(now))
	if socket, isSocket := s.feed.(*socket); isSocket {
		s.link.Dropped(socket.drops.Take())
	}

	var fault error
	switch {
	case s.squelch: // silence is usual, and the pace cannot be told
	case quiet >= stallAfter:
		var reopen bool
		reopen, fault = s.feed.Stalled(stallAfter)
		if reopen {
			return fault
		}
	case s.meter.isDead():
		fault = errDead
	default:
		fault = s.pace.fault()
	}
	if s.opened {
		s.link.Impaired(fault)
	}
	return s.link.Tick(now)
}

var errDead = fmt.Errorf("the audio is dead, silent for %v: check the receiver, its cable and its volume. "+
	"Open its squelch, or else set squelch: true", deadAfter)

func (s *session) notice(now time.Time) string {
	if s.meter.isClipping(now) {
		return "the audio is clipping: turn the receiver's volume or the recording level down"
	}
	return s.refusal
}
