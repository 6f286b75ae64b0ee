package simulation

import (
	"fmt"
	"time"

	"github.com/shorewatch/shorewatch/internal/sim"
)

const (
	// One story in halfDeafEvery has a receiver go half deaf, since each takes days more.
	halfDeafEvery = 8
	// A station needs timeToLearn of undisturbed listening to know a receiver's range.
	timeToLearn       = 50 * time.Hour
	baseStationsEvery = 5 * time.Minute
)

// inventLostRange comes last, once the calm is known, so that the rest of a seed's story stays the same.
func (a *author) inventLostRange(seed uint64) {
	if seed%halfDeafEvery != 3 {
		return
	}
	c := corrodedConnector{receiver: a.IntN(len(a.setup.receivers)), after: a.calm + timeToLearn, lasts: a.between(6*time.Hour, 30*time.Hour)}
	a.addLasting(0, c.after+c.lasts, c)
	a.add(c.after+a.between(time.Minute, 5*time.Hour), restart{isKill: a.IntN(2) == 0, lasts: a.between(time.Second, 10*time.Minute)})
	a.add(c.after+c.lasts-time.Minute, look{})
	a.sort()
}

// corrodedConnector is a receiver that hears three base stations, and later for a while only the one in its harbour.
type corrodedConnector struct {
	receiver     int
	after, lasts time.Duration
}

func (c corrodedConnector) String() string {
	return fmt.Sprintf("receiver %d hears distant base stations, and after %s loses them for %s", c.receiver, c.after, c.lasts)
}

func (c corrodedConnector) begin(w *world) {
	r := w.receivers[c.receiver]
	w.after(c.after, func() { r.HalfDeaf = append(r.HalfDeaf, w.span(c.lasts)) })
	w.every(baseStationsEvery, func() {
		for i, miles := range []float64{0.5, 30, 45} {
			isInRange := miles < 3 || !r.HalfDeaf.Has(w.now())
			if isInRange && !r.Dead.Has(w.now()) {
				r.link.Send(sim.BaseStation(2320900+uint32(i), new(home.Step(100*float64(i), miles))))
			}
		}
	})
}
