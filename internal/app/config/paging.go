package config

import (
	"fmt"
	"slices"
	"time"

	"github.com/prometheus/common/model"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/paging"
)

// NoPerson is the notice for a station that pages nobody. It is no fault: another system may page, or the console may be manned.
const NoPerson = "no sink can reach a person: a distress shows in the console, and is at most handed on to another system"

// ReachesPerson reports whether any sink pages people about a distress.
func (config *Config) ReachesPerson() bool {
	return slices.ContainsFunc(config.Sinks, func(s Sink) bool { return s.ReachesPerson() && s.Takes(alert.Distress) })
}

// ReachesPerson reports whether a checked sink pages people, and does not only hand incidents on to another system.
func (s *Sink) ReachesPerson() bool { return s.Settings != nil && s.Settings.Pages() }

// pagingKeys gives empty keys for a type that cannot page.
func (s *Sink) pagingKeys() *paging.Keys {
	if keyed, ok := s.Settings.(interface{ PagingKeys() *paging.Keys }); ok {
		return keyed.PagingKeys()
	}
	return new(paging.Keys)
}

// turnNotices tells of an "after" that holds an alarm back from everybody, or from one sink for good.
func (config *Config) turnNotices() (notices []string) {
	var first *Sink
	var firstTurn time.Duration
	for i := range config.Sinks {
		s := &config.Sinks[i]
		if !s.ReachesPerson() {
			continue
		}
		after := s.pagingKeys().After
		if s.Takes(alert.Distress) && (first == nil || after < firstTurn) {
			first, firstTurn = s, after
		}
		for _, level := range []alert.Level{alert.Distress, alert.Suspect} {
			if expiry := config.CloseAfter.For(level); s.Takes(level) && after >= expiry {
				notices = append(notices, fmt.Sprintf("sink %s has after: %v, but a %s that is heard only once expires in %v, before its turn: "+
					"shorten after, or raise %[3]s under close_after", s.Name, model.Duration(after), level, model.Duration(expiry)))
			}
		}
	}
	if firstTurn > 0 {
		notices = slices.Insert(notices, 0, fmt.Sprintf("nobody is paged for the first %v of a distress: sink %s is the first to page, and has after: %[1]v",
			model.Duration(firstTurn), first.Name))
	}
	return notices
}
