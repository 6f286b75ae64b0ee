package simulation

import (
	"fmt"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/e2e/simulation/judge"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

var home = geo.Point{Lat: 50.66, Lon: -1.59}

// setup is how the keeper has configured the station.
type setup struct {
	receivers []receiverSetup
	routes    []routeSetup
	areas     []*judge.Area
	repeat    time.Duration
	// keepDistress and keepSuspect are its close_after.
	keepDistress, keepSuspect time.Duration
}

type receiverSetup struct {
	name string
	// stamps is set if it puts its own time on each sentence.
	stamps bool
}

type routeSetup struct {
	name, kind     string
	after, updates time.Duration
	faults         bool
	waters         watersSetup
}

func (s setup) String() string {
	var parts []string
	for _, r := range s.receivers {
		parts = append(parts, fmt.Sprintf("receiver %s (stamps: %t)", r.name, r.stamps))
	}
	for _, r := range s.routes {
		parts = append(parts, fmt.Sprintf("%s by %s (after: %s, updates: %s, faults: %t%s)", r.name, r.kind, r.after, r.updates, r.faults, r.waters.keys()))
	}
	return s.areasConfig() + fmt.Sprintf("The station has %s. It repeats every %s, and keeps a distress for %s and a suspect for %s.",
		strings.Join(parts, ", "), s.repeat, s.keepDistress, s.keepSuspect)
}

// config gives the configuration's text. Each edition has other timeouts, so that a reload must build the sinks anew.
func (w *world) config() string {
	var text strings.Builder
	fmt.Fprintf(&text, "station: Needles\nposition: {lat: %g, lon: %g}\n", home.Lat, home.Lon)
	fmt.Fprintf(&text, "close_after: {distress: %[1]s, cancelled: %[1]s, suspect: %s}\n", w.setup.keepDistress, w.setup.keepSuspect)
	text.WriteString(w.setup.areasConfig())
	text.WriteString("inputs:\n")
	for _, r := range w.receivers {
		text.WriteString(r.link.Input(fmt.Sprint("silent_after: ", silentAfter)))
	}
	text.WriteString("sinks:\n")
	for i, r := range w.routes {
		keys := fmt.Sprintf("after: %s, repeat: %s, faults: %t, timeout: %ds", r.After, w.setup.repeat, r.TakesFaults, 10+w.edition%2)
		text.WriteString(r.service.Sink(r.Name, keys+fmt.Sprint(", updates: ", r.Updates)+w.setup.routes[i].waters.keys()))
	}
	return text.String()
}
