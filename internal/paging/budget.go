package paging

import (
	"fmt"
	"time"

	"golang.org/x/time/rate"

	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// A fifth of a quota is kept for distress, up to mostReserved pages. Repeats may use only the first half of that.
// Half as much again is kept for suspects, so that faults and notes cannot use up what a MAYDAY in words needs.
const mostReserved = 500

// Quota is how many pages a service allows until it starts a new count.
type Quota struct {
	Limit  int       `json:"limit"`
	Left   int       `json:"left"`
	Resets time.Time `json:"resets"`
}

// allows always lets news of a distress be tried: if our count is wrong, let the service say so.
func (q Quota) allows(p priority) bool {
	reserve := min(q.Limit/5, mostReserved)
	switch {
	case q.Limit == 0, p == distressNews:
		return true
	case p == distressReminder:
		return q.Left > reserve/2
	case p < faultNews:
		return q.Left > reserve
	}
	return q.Left > reserve+reserve/2
}

// fault gives an error while the quota holds any kind of page back.
func (q Quota) fault() error {
	if q.allows(faultNews) {
		return nil
	}
	keptFor := "distress"
	if q.allows(sounding) {
		keptFor = "distress and suspects"
	}
	return fmt.Errorf("only %d of its quota of %d pages are left, and they are kept for %s until %s", max(0, q.Left), q.Limit, keptFor, plaintext.Clock(q.Resets))
}

// quota gives the service's own report if it has made one, or else our count of today's pages.
func (p *Pager) quota(now time.Time) Quota {
	if now.Before(p.reported.Resets) {
		return p.reported
	}
	if p.traits.PerDay == 0 {
		return Quota{}
	}
	const day = 24 * time.Hour
	today := &p.memory.Today
	midnight := now.UTC().Truncate(day).Add(day)
	if !today.Resets.Equal(midnight) || today.Limit != p.traits.PerDay {
		*today = Quota{Limit: p.traits.PerDay, Left: p.traits.PerDay, Resets: midnight}
	}
	return *today
}

func newLimiter(traits Traits) *rate.Limiter {
	return rate.NewLimiter(rate.Every(traits.Every), traits.Burst)
}

// rateAllows gives the time from which a page fits the service's rate. Lesser pages leave a quarter of the burst for a new distress.
func (p *Pager) rateAllows(of priority, now time.Time) time.Time {
	needed := 1
	if of != distressNews {
		needed += p.traits.Burst / 4
	}
	missing := float64(needed) - p.limiter.TokensAt(now)
	return now.Add(time.Duration(missing * float64(p.traits.Every)))
}

// spend counts a page that the service has taken.
func (p *Pager) spend(receipt Receipt, now time.Time) {
	p.limiter.ReserveN(now, 1)
	if receipt.Quota != nil {
		p.reported = *receipt.Quota
	}
	if p.traits.PerDay > 0 {
		p.memory.Today.Left--
	}
}
