package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"time"
)

var (
	errSilent = errors.New("no sentence")
	errOffBus = errors.New("the gateway says that it is not on an NMEA 2000 network: " +
		"check its cable and the network's power, and that it starts by itself in RAW mode")
)

// offBusAfter without a sentence, a gateway that is off its bus puts the input down. Until then another sender may be alive.
const offBusAfter = 3 * time.Second

// Link is how a [Source] gives bytes to its input and tells how it fares.
type Link struct {
	*Decoder
	input *Input

	fault      error
	heard      uint64 // Decoder.sound when last looked at
	quietSince time.Time
	// quietFor is how long it had been quiet at the last tick. A reopening goes on from there, or a source that keeps dropping could never be found silent.
	quietFor time.Duration
	unframed int // bytes since the last sentence
	// sentenceFault says why no sentences arrive. Only a sentence clears it, not a reopening.
	sentenceFault error
	// impairment is a fault that the source found while open, and that only it clears.
	impairment error
	// exceededLimit is the SilentAfter that a silence was last found to exceed.
	exceededLimit time.Duration
	// live is what followSettings last took up, if anything.
	live          *liveSettings
	toldOfRefusal bool
}

// Dial connects to a TCP server with a dialer, or with [Input.Dial] if that is set.
func (l *Link) Dial(ctx context.Context, dialer *net.Dialer, address string) (net.Conn, error) {
	if l.input.Dial != nil {
		return l.input.Dial(ctx, "tcp", address)
	}
	return dialer.DialContext(ctx, "tcp", address)
}

// Opened says that the source is open at address.
func (l *Link) Opened(address string) {
	l.quietSince = l.input.now().Add(-l.quietFor)
	l.input.mu.Lock()
	l.input.status.Address = address
	l.input.mu.Unlock()
	l.setFault(cmp.Or(l.impairment, l.sentenceFault))
}

// Impaired says that the source is open and yet cannot hear, or with nil that it can. It outlasts a reopening.
func (l *Link) Impaired(fault error) {
	l.impairment = fault
	l.setFault(cmp.Or(l.impairment, l.sentenceFault))
}

func (l *Link) setFault(fault error) {
	in := l.input
	l.fault = fault
	reason := ""
	if fault != nil {
		reason = fault.Error()
	}
	in.mu.Lock()
	before := in.status
	in.status.Up, in.status.Reason = fault == nil, reason
	in.status.Silent = errors.Is(fault, errSilent)
	in.mu.Unlock()
	if fault == nil && !before.Up {
		in.Logger.Info("input is up", "input", in.name(), "address", before.Address)
	} else if reason != before.Reason {
		in.Logger.Error("input is down", "input", in.name(), "reason", reason)
	}
}

// Notice shows something that does not stop the input, and logs it once. An empty text takes it away.
func (l *Link) Notice(text string) {
	in := l.input
	in.mu.Lock()
	changed := in.status.Notice != text
	in.status.Notice = text
	in.mu.Unlock()
	if changed && text != "" {
		in.Logger.Warn(text, "input", in.name())
	}
}

// Dropped counts what was lost before it could be decoded.
func (l *Link) Dropped(count uint64) { l.input.dropped.Add(count) }

// Read says that bytes were given to a stream, and reports whether a sentence was among them.
func (l *Link) Read(now time.Time) bool {
	if l.sound == l.heard {
		return false
	}
	l.heard = l.sound
	l.quietSince, l.quietFor = now, 0
	l.unframed = 0
	l.sentenceFault = nil
	l.input.lastSentence.Store(now.UnixNano())
	if l.fault != nil {
		l.setFault(nil)
	}
	return true
}

// ReadRaw is [Link.Read] for a source that may give bytes that are not NMEA at all.
// After more than tolerated bytes without a sentence the input is down, and fix is the advice.
func (l *Link) ReadRaw(now time.Time, size, tolerated int, fix string) (gotSentence bool) {
	gotSentence = l.Read(now)
	if l.chattered {
		l.takeChatter(now)
		return gotSentence
	}
	if gotSentence || l.unframed > tolerated {
		return gotSentence
	}
	l.unframed += size
	if l.unframed > tolerated {
		l.sentenceFault = errors.New("bytes arrive but hold no NMEA sentence: " + fix)
		l.setFault(l.sentenceFault)
	}
	return false
}

// takeChatter takes a gateway's word about itself. That is no sign of life, but it shows that the line is set up rightly.
func (l *Link) takeChatter(now time.Time) {
	l.chattered, l.unframed = false, 0
	switch {
	case l.offBus && now.Sub(l.quietSince) >= offBusAfter:
		l.sentenceFault = errOffBus
	case !l.offBus && errors.Is(l.sentenceFault, errOffBus):
		l.sentenceFault = nil
	default:
		return
	}
	l.setFault(cmp.Or(l.impairment, l.sentenceFault))
}

// Tick runs the input's timers. After an error the source should return it, to be reopened.
func (l *Link) Tick(now time.Time) error {
	l.input.turns.Add(1)
	l.now = now
	l.fragments.expire(l.Decoder)
	l.Read(now)
	l.followSettings()
	if l.input.reopenAsked.Swap(false) {
		return errSilent
	}
	limit := l.input.silentAfter()
	l.quietFor = now.Sub(l.quietSince)
	if limit == 0 || l.quietFor < limit {
		return nil
	}
	l.quietSince, l.quietFor = now, 0
	if l.sentenceFault == nil {
		l.exceededLimit = limit
		l.sentenceFault = fmt.Errorf("silent, with %w for %v: check the receiver, its power and its antenna", errSilent, limit)
		l.setFault(l.sentenceFault)
	}
	return errSilent
}
