package setup

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/drills"
)

// entry is one input or sink, as it is to be written.
type entry struct {
	name, kind string
	// lines are its further keys and comments, in YAML.
	lines []string
}

// setting writes a key with a text. YAML reads Go's quoting, so whatever was typed stays one value.
func setting(key, value string) string { return key + ": " + strconv.Quote(strings.TrimSpace(value)) }

// listSetting writes a key with a list of texts.
func listSetting(key string, values []string) string {
	var quoted []string
	for _, value := range values {
		quoted = append(quoted, strconv.Quote(value))
	}
	return key + ": [" + strings.Join(quoted, ", ") + "]"
}

// listOf writes a list of inputs or sinks, and numbers the names that come more than once.
func listOf(key string, entries []entry) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s:\n", key)
	uses := map[string]int{}
	for _, e := range entries {
		name := e.name
		uses[e.name]++
		if uses[e.name] > 1 {
			name += strconv.Itoa(uses[e.name])
		}
		fmt.Fprintf(&text, "  - name: %s\n    type: %s\n", name, e.kind)
		for _, line := range e.lines {
			fmt.Fprintf(&text, "    %s\n", line)
		}
	}
	return text.String()
}

// configuration gives the whole file. What was not asked for is there as a comment.
func (s *Setup) configuration() string {
	var text strings.Builder
	paragraph := func(lines ...string) { text.WriteString(strings.TrimSuffix(strings.Join(lines, "\n"), "\n") + "\n\n") }
	settingOr := func(key, value, example string) string {
		if strings.TrimSpace(value) == "" {
			return "# " + setting(key, example)
		}
		return setting(key, value)
	}

	paragraph(
		"# Written by 'shorewatch setup'. It holds your keys, so keep it private.",
		"# After a change, run 'shorewatch check' on it, reload the daemon, and run 'shorewatch drill --wait 2m'.")
	paragraph(
		"# The station's name, and its position for the range and bearing to a casualty.",
		setting("station", s.Station),
		settingOr("position", s.Position, "50.6, -1.3"))
	paragraph(
		"# The console's address.",
		settingOr("listen", s.Listen, config.DefaultListen))
	paragraph(
		"# Your list of local boats and their beacons, as a CSV or Excel file.",
		"# register: ships.csv")
	paragraph(
		"# Where the station listens. 'shorewatch ports' lists the serial ports.",
		listOf("inputs", s.inputs))
	journal := entry{
		name: "journal", kind: "jsonl",
		lines: []string{"# This one pages nobody. It copies each event to the log.", `path: "-"`, "send: incidents"},
	}
	paragraph(
		"# Who is told. Each route pages at once, and again every five minutes until somebody answers.",
		"# To page one only if the others go unanswered, give it a line such as 'after: 2m'.",
		listOf("sinks", append(s.sinks, journal)))

	heartbeat := "heartbeat:\n  " + setting("url", s.HeartbeatURL) + "\n  every: 1m"
	if strings.TrimSpace(s.HeartbeatURL) == "" {
		heartbeat = "# heartbeat:\n#   url: https://switch.example.org/your-check\n#   every: 1m"
	}
	paragraph(
		"# A dead man's switch, called only while the station is ready. It tells you when the calls stop.",
		heartbeat)
	paragraph(
		"# A regular drill, by this computer's clock. One that nobody answers is a fault.",
		settingOr("drill_every", s.DrillEvery, "7d"),
		settingOr("drill_at", s.DrillAt, drills.DefaultAt))
	return strings.TrimSuffix(text.String(), "\n")
}
