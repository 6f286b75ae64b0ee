package alertmanager

import (
	"maps"
	"strconv"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// Alertmanager pages only for a set of labels that is not firing yet. So the labels hold whatever must page
// again, and nothing that differs between two hubs, such as the incident's id or the time at which it opened.

// phase is the part of an incident's labels that changes while it is open.
type phase struct {
	level   alert.Level
	kind    alert.Kind
	alarm   int
	located bool
}

func phaseOf(incident *alert.Incident) phase {
	return phase{level: incident.Level, kind: incident.Kind, alarm: incident.Alarm, located: incident.Position != nil}
}

func phaseAt(step alert.Step) phase {
	return phase{level: step.Level, kind: step.Kind, alarm: step.Alarm, located: step.Located}
}

func (p phase) withPosition() phase {
	p.located = true
	return p
}

func nameAndSeverity(level alert.Level) (name, severity string) {
	switch level {
	case alert.Distress:
		return "MaritimeDistress", "critical"
	case alert.Suspect:
		return "MaritimeSuspect", "warning"
	}
	return "MaritimeTest", "info"
}

// labelsOf gives the labels of an incident in one phase, with the operator's own.
// An incident in its first alarm, with a position, has none of fix, alarm and reopened.
func labelsOf(incident *alert.Incident, at phase, own map[string]string) map[string]string {
	name, severity := nameAndSeverity(at.level)
	if incident.Drill {
		name = "MaritimeDrill"
	}
	labels := map[string]string{"alertname": name, "severity": severity, "kind": at.kind.String()}
	if incident.MMSI != nil {
		labels["mmsi"] = incident.MMSI.String()
	}
	if incident.CallKey != "" {
		labels["call"] = incident.CallKey
	}
	maps.Copy(labels, own)

	// These names are not reserved, so the operator's label keeps its name and ours gives way.
	add := func(name, value string) {
		if _, taken := own[name]; taken {
			name = "shorewatch_" + name
		}
		labels[name] = value
	}
	if !at.located && !incident.Drill {
		add("fix", "none")
	}
	if at.alarm > 1 {
		add("alarm", strconv.Itoa(at.alarm))
	}
	if incident.Reopened > 0 {
		add("reopened", strconv.Itoa(incident.Reopened))
	}
	return labels
}
