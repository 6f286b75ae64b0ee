package daemon

import (
	"testing"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/watch"
	"github.com/shorewatch/shorewatch/sink"
)

func TestPrometheusRulesCoverWatersThatNoAlertmanagerSinkTakes(t *testing.T) {
	both := alert.LevelsOf(alert.Distress) | alert.LevelsOf(alert.Suspect)
	east, anywhere := sink.EventOptions{Levels: both, Areas: []string{"east"}}, sink.EventOptions{Levels: both}
	distressIn := func(area string) []watch.Brief {
		return []watch.Brief{{Signal: alert.Signal{Level: alert.Distress}, Areas: []string{area}}}
	}
	if got := levelsRaised([]sink.EventOptions{east}, distressIn("east")); got != both {
		t.Errorf("a distress in the sink's area would page twice: %v", got)
	}
	if got := levelsRaised([]sink.EventOptions{east}, distressIn("west")); got != alert.LevelsOf(alert.Suspect) {
		t.Errorf("a distress in other waters leaves these levels to the sink: %v", got)
	}
	if got := levelsRaised([]sink.EventOptions{east, anywhere}, distressIn("west")); got != both {
		t.Errorf("a distress that a sink without areas takes would page twice: %v", got)
	}
}
