package config

import (
	"fmt"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/settings"
)

// slowestRepeat is how long a casualty that is still calling can go unheard: a DSC alert repeats about every four minutes.
const slowestRepeat = 5 * time.Minute

// Notices lists what is valid, but could keep a distress from people without the operator meaning it.
func (config *Config) Notices() []string {
	notices := slices.Concat(config.levelNotices(), config.turnNotices(), config.areaNotices())
	if expiry := config.CloseAfter.For(alert.Distress); expiry < slowestRepeat {
		notices = append(notices, fmt.Sprintf("close_after lets a distress expire in %v, while the casualty may still be calling", expiry))
	}
	if config.doubtfulLine > 0 {
		notices = append(notices, fmt.Sprintf("line %d of the configuration is not UTF-8, so a letter in it may be wrong: "+
			"save the file as UTF-8", config.doubtfulLine))
	}
	notices = append(notices, config.doubts...)
	notices = append(notices, config.Chart.Notices()...)
	for _, in := range config.Inputs {
		notices = append(notices, noticesOf("input "+in.Name, in.Settings)...)
	}
	for _, s := range config.Sinks {
		notices = append(notices, noticesOf("sink "+s.Name, s.Settings)...)
	}
	return notices
}

func (config *Config) levelNotices() (notices []string) {
	if len(config.Sinks) == 0 {
		return []string{"no sink is configured, so a distress shows only in the console, the metrics and the log"}
	}
	getsDistress := func(s Sink) bool { return !s.SendsIncidents() || s.Takes(alert.Distress) }
	if !slices.ContainsFunc(config.Sinks, getsDistress) {
		notices = append(notices, "no sink takes the level distress: add it to levels, where a lower level does not include it")
	}
	for _, s := range config.Sinks {
		if !getsDistress(s) && s.Takes(alert.Suspect) {
			notices = append(notices, fmt.Sprintf("sink %s gets suspect incidents but no distress, though a drill reaches it", s.Name))
		}
	}
	return notices
}

func noticesOf(subject string, typeSettings any) (notices []string) {
	if advisor, ok := typeSettings.(settings.Advisor); ok {
		for _, notice := range advisor.Notices() {
			notices = append(notices, subject+" "+notice)
		}
	}
	return notices
}
