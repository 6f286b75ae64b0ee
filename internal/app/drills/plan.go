package drills

import (
	"cmp"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/settings"
)

const (
	day = 24 * time.Hour
	// DefaultAt is an hour at which a drill wakes nobody.
	DefaultAt = "10:00"
	// mostLate is how long after its time of day a drill may still start. A station that was off for longer waits for the next day.
	mostLate = time.Hour
)

// Plan is the keys that ask for regular drills, for the configuration to embed.
type Plan struct {
	DrillEvery time.Duration `yaml:"drill_every"`
	DrillAt    string        `yaml:"drill_at"`

	hour, minute int
}

// CheckDrills applies the default, and tells c what is wrong.
func (p *Plan) CheckDrills(c *settings.Checker) {
	switch {
	case p.DrillEvery == 0 && p.DrillAt != "" && !c.Given(&p.DrillEvery):
		c.Wrong(&p.DrillAt, "drill_at needs drill_every, such as 7d")
	case p.DrillEvery == 0:
	case p.DrillEvery < time.Second:
		c.Wrong(&p.DrillEvery, "drill_every is too short: use a time such as 7d, or 0 for never")
	case p.isInDays():
		p.checkTimeOfDay(c)
	case p.DrillAt != "":
		c.Wrong(&p.DrillAt, "drill_at needs a drill_every of whole days, such as 1d or 7d")
	}
}

func (p *Plan) checkTimeOfDay(c *settings.Checker) {
	p.DrillAt = cmp.Or(p.DrillAt, DefaultAt)
	typed := strings.ToLower(strings.ReplaceAll(p.DrillAt, " ", ""))
	for _, layout := range []string{"15:04", "15.04", "15:04:00", "1504", "3:04pm", "3.04pm", "3pm"} {
		if at, err := time.Parse(layout, typed); err == nil {
			p.hour, p.minute = at.Hour(), at.Minute()
			return
		}
	}
	c.Wrong(&p.DrillAt, `drill_at must be a time of day by this computer's clock, such as "10:00", not %q`, p.DrillAt)
}

// isInDays reports whether drills keep to a time of day.
func (p *Plan) isInDays() bool { return p.DrillEvery%day == 0 }

// onDay gives the drill's time of day, some days after a moment. It counts by the calendar, so summer time moves nothing.
func (p *Plan) onDay(from time.Time, daysLater int) time.Time {
	year, month, date := from.Date()
	return time.Date(year, month, date+daysLater, p.hour, p.minute, 0, 0, from.Location())
}

// firstFrom gives the first moment at which a drill may start, from a given one on.
func (p *Plan) firstFrom(moment time.Time) time.Time {
	if !p.isInDays() {
		return moment
	}
	if today := p.onDay(moment, 0); !today.Before(moment) {
		return today
	}
	return p.onDay(moment, 1)
}

// after gives the turn that follows another.
func (p *Plan) after(turn time.Time) time.Time {
	if !p.isInDays() {
		return turn.Add(p.DrillEvery)
	}
	return p.onDay(turn, int(p.DrillEvery/day))
}
