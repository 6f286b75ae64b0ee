package config

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/shorewatch/shorewatch/internal/base/textfile"
)

const maxFileBytes = 1 << 20

// Problem is one fault in a configuration. Its line is 0 if it lies in a flag.
type Problem struct {
	File string
	Line int
	Text string
}

// Problems is the error for a configuration that could be read but is wrong.
type Problems []Problem

func (p Problems) Error() string {
	lines := make([]string, len(p))
	for i, problem := range p {
		if lines[i] = problem.Text; problem.Line > 0 {
			lines[i] = fmt.Sprintf("%s: line %d: %s", problem.File, problem.Line, problem.Text)
		}
	}
	return strings.Join(lines, "\n")
}

// Flags are what the command line adds to the file, or sets instead of it.
type Flags struct {
	UDP, Serial, TCP []string
	Listen, DataDir  string
}

// Load reads a file, applies the flags and the defaults, and checks the result.
// With no path, messages go to standard output.
func Load(path string, flags Flags) (*Config, error) {
	if path == "" {
		return Parse(`sinks: [{name: stdout, type: jsonl, path: "-"}]`, "", flags)
	}
	text, _, err := textfile.ReadFile(path, maxFileBytes, "")
	if err != nil {
		return nil, err
	}
	return Parse(text, path, flags)
}

// Parse is Load for a text. Relative paths in it start from the folder of path.
func Parse(text, path string, flags Flags) (*Config, error) {
	config := new(Config)
	c := checker{decoder: decoder{lines: map[any]int{}}, folder: filepath.Dir(path)}
	if root := c.parseYAML(text); root != nil {
		c.decode(root, reflect.ValueOf(config).Elem(), "the file", root.Line)
	}
	if len(c.problems) == 0 {
		c.check(config, flags)
	}
	if len(c.problems) == 0 {
		return config, nil
	}
	for i := range c.problems {
		c.problems[i].File = path
	}
	slices.SortStableFunc(c.problems, func(a, b Problem) int { return cmp.Compare(a.Line, b.Line) })
	return nil, c.problems
}

var yamlError = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)

func (d *decoder) parseYAML(text string) *yaml.Node {
	// A browser or a word processor leaves these where spaces were, and YAML would take them for text.
	documents := yaml.NewDecoder(strings.NewReader(strings.ReplaceAll(text, "\u00a0", " ")))
	var first *yaml.Node
	for {
		var document yaml.Node
		err := documents.Decode(&document)
		switch {
		case errors.Is(err, io.EOF):
			return first
		case err != nil:
			d.refuseSyntax(text, err)
			return nil
		case document.Content[0].Tag == "!!null":
		case first != nil:
			d.refuse(document.Line, "a second document starts here: remove the ---")
			return nil
		default:
			first = document.Content[0]
		}
	}
}

func (d *decoder) refuseSyntax(text string, err error) {
	line, reason := 1, err.Error()
	if found := yamlError.FindStringSubmatch(reason); found != nil {
		number, _ := strconv.Atoi(found[1])
		line, reason = max(1, number), found[2]
	}
	fix := "check the indentation, brackets and quotation marks here and just after"
	if at := slices.IndexFunc(strings.Split(text, "\n"), func(l string) bool { return strings.HasPrefix(strings.TrimLeft(l, " "), "\t") }); at >= 0 {
		line, fix = at+1, "indent with spaces, not tabs"
	} else if strings.Contains(reason, "escape") || strings.Contains(reason, "hexdecimal") {
		fix = "put a path with backslashes in single quotation marks"
	}
	d.refuse(line, "%s: %s", reason, fix)
}

func flagInputs(flags Flags) (inputs []Input) {
	add := func(kind string, values []string, fill func(*Input, string)) {
		for i, value := range values {
			input := Input{Name: kind, Type: kind}
			if fill(&input, value); i > 0 {
				input.Name += strconv.Itoa(i + 1)
			}
			inputs = append(inputs, input)
		}
	}
	setAddress := func(in *Input, value string) { in.Address = value }
	add("udp", flags.UDP, setAddress)
	add("tcp", flags.TCP, setAddress)
	add("serial", flags.Serial, func(in *Input, value string) { in.Device, in.Baud = cutBaud(value) })
	return inputs
}

// cutBaud splits DEVICE:BAUD. The names under /dev/serial hold colons of their own.
func cutBaud(value string) (device string, baud int) {
	colon := strings.LastIndexByte(value, ':')
	if baud, err := strconv.Atoi(value[colon+1:]); err == nil && colon > 0 && baud >= slowestBaud {
		return value[:colon], baud
	}
	return value, 0
}

func defaultDataDir() string {
	if folders := os.Getenv("STATE_DIRECTORY"); folders != "" {
		return filepath.SplitList(folders)[0]
	}
	if folder := os.Getenv("XDG_STATE_HOME"); folder != "" {
		return filepath.Join(folder, "shorewatch")
	}
	if home, err := os.UserHomeDir(); err == nil {
		return filepath.Join(home, ".local", "state", "shorewatch")
	}
	return ""
}
