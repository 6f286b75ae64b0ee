package api

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/settings"
)

// Period is the times from Since up to Until. Either may be zero, for no bound.
type Period struct{ Since, Until time.Time }

// ParsePeriod reads two bounds. Each is empty, a date in UTC, a time, or a duration before now. A date as until includes its day.
func ParsePeriod(since, until string, now time.Time) (Period, error) {
	from, sinceErr := parseBound("since", since, now, 0)
	to, untilErr := parseBound("until", until, now, 24*time.Hour)
	if err := errors.Join(sinceErr, untilErr); err != nil {
		return Period{}, err
	}
	if !to.IsZero() && !from.Before(to) {
		return Period{}, errors.New("since must be before until")
	}
	return Period{Since: from, Until: to}, nil
}

func parseBound(name, text string, now time.Time, intoDay time.Duration) (time.Time, error) {
	text = strings.TrimSpace(text)
	if text == "" {
		return time.Time{}, nil
	}
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return day.Add(intoDay), nil
	}
	if at, err := time.Parse(time.RFC3339, text); err == nil {
		return at, nil
	}
	if ago, ok := settings.ParseDuration(text); ok {
		return now.Add(-ago), nil
	}
	return time.Time{}, fmt.Errorf("%s must be a date such as 2026-01-31, a time such as 2026-01-31T18:00:00Z, or a duration such as 30d", name)
}

// Contains reports whether a time lies in the period.
func (p Period) Contains(at time.Time) bool {
	return !at.Before(p.Since) && (p.Until.IsZero() || at.Before(p.Until))
}
