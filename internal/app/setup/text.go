package setup

import (
	"fmt"
	"regexp"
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
	// command is the program that an input runs, or nil.
	command []string
}

// text writes it as an item of a list.
func (e entry) text(name string) string {
	lines := append([]string{"type: " + e.kind}, e.lines...)
	if e.command != nil {
		lines = append(lines, listSetting("command", e.command))
	}
	// A name that YAML might read as something else needs quotes.
	if !regexp.MustCompile(`^[a-z][a-z0-9-]*$`).MatchString(name) || name == "null" {
		name = strconv.Quote(name)
	}
	return "- name: " + name + "\n" + indented(strings.Join(lines, "\n"))
}

func indented(text string) string {
	return "  " + strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", "\n  ") + "\n"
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
		text.WriteString(indented(e.text(name)))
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
		"# Run setup again to change a route, a person or a receiver.",
		"# After a change by hand, run 'shorewatch check' on it, reload the daemon, and run 'shorewatch drill --wait 2m'.")
	paragraph(
		"# The station's name, and its position for the range and bearing to a casualty.",
		setting("station", s.Station),
		settingOr("position", s.Position, "50.6, -1.3"))
	paragraph(
		"# The console's address.",
		settingOr("listen", s.Listen, config.DefaultListen))
	if s.radius > 0 {
		paragraph(
			"# How far the crew goes. A route with these areas pages quietly for a casualty that is surely outside them.",
			fmt.Sprintf("areas:\n  - name: %s\n    radius_nm: %v", homeArea, s.radius))
	}
	if s.OnlineChart != nil && *s.OnlineChart {
		paragraph(
			"# The console's chart. Each browser fetches it, and both projects allow only light use.",
			"chart:",
			"  "+setting("tiles", "https://tile.openstreetmap.org/{z}/{x}/{y}.png"),
			"  "+setting("overlay", "https://tiles.openseamap.org/seamark/{z}/{x}/{y}.png"),
			"  "+setting("attribution", "© OpenStreetMap contributors (openstreetmap.org/copyright), OpenSeaMap (CC BY-SA)"))
	}
	paragraph(
		"# Your list of local boats and their beacons, as a CSV or Excel file.",
		"# register: ships.csv")
	paragraph(
		"# Where the station listens. 'shorewatch ports' lists the serial ports.",
		listOf(inputsKey, s.inputs))
	journal := entry{
		name: "journal", kind: "jsonl",
		lines: []string{"# This one pages nobody. It copies each event to the log.", `path: "-"`, "send: incidents"},
	}
	paragraph(
		"# Who is told. Each route pages at once, and again every five minutes until somebody answers.",
		"# To page one only if the others go unanswered, give it a line such as 'after: 2m'.",
		listOf(sinksKey, append(s.sinks, journal)))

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
