package audio

import (
	"fmt"
	"math"
	"time"
)

const (
	// A sound card with nothing plugged in gives about -80 dBFS, and a receiver's hiss -40 or more.
	deadBelowDBFS = -65
	deadAfter     = 10 * time.Second
	quietestDBFS  = -100

	fullScale     = 0.99
	clippingShare = 0.01
	// clippingShown keeps the notice up for long enough to be seen, and out of the log in between.
	clippingShown = time.Minute

	windowsPerSecond = 2
)

// meter measures the audio in windows of half a second.
type meter struct {
	rate int

	count, clipped int
	sum, squares   float64

	level        *float64 // in dBFS, of the last whole window
	deadWindows  int
	lastClipping time.Time
}

func (m *meter) measure(samples []float32, now time.Time) {
	window := m.rate / windowsPerSecond
	for _, sample := range samples {
		m.count++
		m.sum += float64(sample)
		m.squares += float64(sample * sample)
		if sample >= fullScale || sample <= -fullScale {
			m.clipped++
		}
		if m.count == window {
			m.finishWindow(now)
		}
	}
}

func (m *meter) finishWindow(now time.Time) {
	count := float64(m.count)
	mean := m.sum / count // a steady offset is not sound
	power := max(m.squares/count-mean*mean, 0)
	dbfs := max(10*math.Log10(power), quietestDBFS)
	if dbfs < deadBelowDBFS {
		m.deadWindows++
	} else {
		m.deadWindows = 0
	}
	if float64(m.clipped) >= clippingShare*count {
		m.lastClipping = now
	}
	m.level = new(math.Round(dbfs*10) / 10)
	m.count, m.clipped, m.sum, m.squares = 0, 0, 0, 0
}

func (m *meter) isDead() bool {
	return m.deadWindows >= windowsPerSecond*int(deadAfter/time.Second)
}

func (m *meter) isClipping(now time.Time) bool {
	return !m.lastClipping.IsZero() && now.Sub(m.lastClipping) < clippingShown
}

const (
	paceWindow    = 30 * time.Second
	paceTolerance = 0.06 // 44,100 and 48,000 are 8% apart
)

// pace checks that samples arrive at the configured rate. At another, the level looks well and no call is ever read.
type pace struct {
	rate int
	// proven is set once a call has been read.
	proven bool

	since, last time.Time
	samples     int64
	measured    float64 // over the last whole window
}

func (p *pace) count(samples int, now time.Time) {
	paused := now.Sub(p.last) >= stallAfter
	p.last = now
	if paused {
		p.since, p.samples = now, 0
		return
	}
	p.samples += int64(samples)
	if elapsed := now.Sub(p.since); elapsed >= paceWindow {
		p.measured = float64(p.samples) / elapsed.Seconds()
		p.since, p.samples = now, 0
	}
}

func (p *pace) fault() error {
	ratio := p.measured / float64(p.rate)
	switch {
	case p.proven || p.measured == 0 || math.Abs(ratio-1) <= paceTolerance:
		return nil
	case ratio > 1:
		return fmt.Errorf("samples arrive faster than rate, %d a second: correct rate, and send one channel, not stereo", p.rate)
	default:
		return fmt.Errorf("samples arrive slower than rate, %d a second: correct rate, or find where they are lost", p.rate)
	}
}
