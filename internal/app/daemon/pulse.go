package daemon

import (
	"errors"
	"fmt"
	"sync"
	"time"
)

// stuckAfter is longer than any input may spend on one attempt to open.
const stuckAfter = time.Minute

// pulse tells a pipeline that waits for traffic from one that is stuck.
type pulse struct {
	mu     sync.Mutex
	last   time.Time
	inputs map[*input]progress
}

type progress struct {
	turns uint64
	at    time.Time
}

// beat is called after each run of the tracker's timers.
func (p *pulse) beat(inputs []*input) {
	p.mu.Lock()
	defer p.mu.Unlock()
	earlier := p.inputs
	p.last = time.Now()
	p.inputs = make(map[*input]progress, len(inputs))
	for _, in := range inputs {
		seen, known := earlier[in]
		if turns := in.source.Turns(); !known || turns != seen.turns {
			seen = progress{turns: turns, at: p.last}
		}
		p.inputs[in] = seen
	}
}

func (p *pulse) check() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if time.Since(p.last) > stuckAfter {
		return errors.New("the incident tracker is stuck")
	}
	for in, seen := range p.inputs {
		if p.last.Sub(seen.at) > stuckAfter {
			return fmt.Errorf("input %s is stuck", in.settings.Name)
		}
	}
	return nil
}

// Healthy gives an error if the pipeline has stopped moving, which a restart would mend.
func (d *Daemon) Healthy() error { return d.pulse.check() }
