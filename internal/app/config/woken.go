package config

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/common/model"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/areas"
	"github.com/shorewatch/shorewatch/internal/paging"
)

// This file says in words who is woken for what, and where nobody would be.

// WhoIsWoken gives a line for each area, and for each sink that pages or has areas.
func (config *Config) WhoIsWoken() (lines []string) {
	for i := range config.Areas {
		area := &config.Areas[i]
		listeners := "any station"
		if len(area.Stations) > 0 {
			listeners = strings.Join(area.Stations, ", ") + ", or a station that no area lists"
		}
		lines = append(lines, fmt.Sprintf("area %s is %s; with no sure position, it has what is heard by %s", area.Name, area, listeners))
	}
	for i := range config.Sinks {
		s := &config.Sinks[i]
		if s.ReachesPerson() {
			lines = append(lines, fmt.Sprintf("sink %s %s", s.Name, s.pagingWords()))
		} else if len(s.ForIncidents.Areas) > 0 {
			lines = append(lines, fmt.Sprintf("sink %s is sent only the incidents %s", s.Name, s.where()))
		}
	}
	return lines
}

func (s *Sink) where() string {
	if len(s.ForIncidents.Areas) == 0 {
		return "anywhere"
	}
	return "in " + strings.Join(s.ForIncidents.Areas, " or ")
}

func (s *Sink) pagingWords() string {
	keys, hasAreas := s.pagingKeys(), len(s.ForIncidents.Areas) > 0
	var does []string
	for _, level := range []struct {
		alert.Level
		words string
	}{{alert.Distress, "woken for a distress"}, {alert.Suspect, "warned of a suspect"}, {alert.Test, "told quietly of a test"}} {
		if s.Takes(level.Level) {
			does = append(does, level.words)
		}
	}
	when := "at once"
	if keys.After > 0 {
		when = fmt.Sprintf("if nobody has answered in %v", model.Duration(keys.After))
	}
	parts := []string{fmt.Sprintf("is %s %s, %s", strings.Join(does, " and "), s.where(), when)}

	relays := map[paging.Loudness]string{paging.Warning: "is only a warning", paging.Quiet: "is told once, quietly"}
	if words := relays[keys.RelayLoudness()]; words != "" {
		if hasAreas {
			words += ", unless it is placed " + s.where()
		}
		parts = append(parts, "what is known only from coast stations "+words)
	}
	if hasAreas {
		elsewhere := map[paging.Loudness]string{0: "not told", paging.Quiet: "told once, quietly", paging.Warning: "told once, as a warning"}
		parts = append(parts, "what is elsewhere is "+elsewhere[keys.ElsewhereLoudness()])
	}
	return strings.Join(parts, "; ")
}

// areaNotices tells of waters in which a distress would reach nobody, or reach them late.
func (config *Config) areaNotices() (notices []string) {
	for i := range config.Areas {
		notices = append(notices, noticesOf("area "+config.Areas[i].Name, &config.Areas[i])...)
	}
	// Where some sink pages, one that only hands on, such as a log, counts for no more than the areas that it names.
	pagesSomebody := config.ReachesPerson()
	takers := slices.DeleteFunc(slices.Clone(config.Sinks), func(s Sink) bool {
		isOnlyARecord := pagesSomebody && !s.ReachesPerson() && len(s.ForIncidents.Areas) == 0
		return !s.Takes(alert.Distress) || isOnlyARecord
	})
	if !slices.ContainsFunc(takers, func(s Sink) bool { return len(s.ForIncidents.Areas) > 0 }) {
		return notices
	}
	isToldElsewhere := slices.ContainsFunc(takers, func(s Sink) bool {
		return len(s.ForIncidents.Areas) == 0 || (s.ReachesPerson() && s.pagingKeys().ElsewhereLoudness() > 0)
	})
	soonest, _ := earliestTurn(takers, config.AreaChart().AreaNames())
	for _, area := range config.Areas {
		switch turn, isTaken := earliestTurn(takers, []string{area.Name}); {
		case !isTaken && isToldElsewhere:
			notices = append(notices, fmt.Sprintf("nobody is called out for a distress in %s: add that area to a sink's areas", area.Name))
		case !isTaken:
			notices = append(notices, fmt.Sprintf("a distress in %s would reach nobody: add that area to a sink's areas", area.Name))
		case turn > soonest:
			notices = append(notices, fmt.Sprintf("nobody is called out for the first %v of a distress in %s: each of its sinks has after", model.Duration(turn), area.Name))
		}
	}
	if !isToldElsewhere {
		notices = append(notices, "a distress outside every area would reach nobody: keep a sink without areas, or one that pages with elsewhere: quiet")
	}
	return notices
}

// earliestTurn gives the least "after" of the sinks that take any of some areas.
func earliestTurn(sinks []Sink, names []string) (first time.Duration, isTaken bool) {
	for i := range sinks {
		after := sinks[i].pagingKeys().After
		if areas.Covers(sinks[i].ForIncidents.Areas, names) && (!isTaken || after < first) {
			first, isTaken = after, true
		}
	}
	return first, isTaken
}
