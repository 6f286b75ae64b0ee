package config

import (
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/common/model"
	"go.yaml.in/yaml/v3"
)

// decoder fills structs from YAML nodes. The library's own decoding cannot tie
// keys to a type, say what would be right, or keep a secret out of its errors.
type decoder struct {
	problems Problems
	// lines gives the line of each value, by a pointer to it.
	lines map[any]int
}

func (d *decoder) refuse(line int, format string, args ...any) {
	d.problems = append(d.problems, Problem{Line: line, Text: fmt.Sprintf(format, args...)})
}

func (d *decoder) decode(node *yaml.Node, value reflect.Value, key string, line int) {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	if d.lines[value.Addr().Interface()] = line; node.Tag == "!!null" {
		return
	}
	var want string
	var ok bool
	switch target := value.Addr().Interface().(type) {
	case *time.Duration:
		if *target, ok = ParseDuration(node.Value); !ok {
			want = "a duration with its unit, such as 30s, 5m, 24h or 7d"
		}
	case *netip.Prefix:
		if *target, ok = parsePrefix(node.Value); !ok {
			want = "addresses or networks, such as [192.168.1.0/24]"
		}
	default:
		want = d.decodeByKind(node, value, key, line)
	}
	if want != "" {
		d.refuse(line, "%s must be %s", key, want)
	}
}

// decodeByKind says what was wanted, if the node is not that.
func (d *decoder) decodeByKind(node *yaml.Node, value reflect.Value, key string, line int) (want string) {
	switch kind := value.Kind(); {
	case kind == reflect.Pointer:
		value.Set(reflect.New(value.Type().Elem()))
		d.decode(node, value.Elem(), key, line)
	case kind == reflect.Struct && node.Kind == yaml.MappingNode:
		d.decodeStruct(node, value)
	case kind == reflect.Slice:
		items := []*yaml.Node{node} // one value may stand for a list of one
		if node.Kind == yaml.SequenceNode {
			items = node.Content
		}
		value.Set(reflect.MakeSlice(value.Type(), len(items), len(items)))
		for i, item := range items {
			d.decode(item, value.Index(i), key, item.Line)
		}
	case node.Decode(value.Addr().Interface()) != nil, kind == reflect.Int && (value.Int() < 0 || node.ShortTag() != "!!int"):
		if want = map[reflect.Kind]string{
			reflect.Bool: "true or false", reflect.Int: "a whole number, not negative", reflect.Float64: "a number with a decimal point, such as 50.6",
			reflect.String: "text", reflect.Struct: "keys with values, such as {key: value}", reflect.Map: "keys with values, such as {key: value}",
		}[kind]; want == "" {
			want = "another value"
		}
	case kind == reflect.String:
		value.SetString(strings.TrimSpace(value.String()))
	}
	return want
}

// entries gives a mapping's keys and values, with those it merges in first.
func (d *decoder) entries(node *yaml.Node, depth int) (entries [][2]*yaml.Node) {
	const deepestMerge = 4
	seen := map[string]int{}
	for pair := range slices.Chunk(node.Content, 2) {
		key, value := pair[0], pair[1]
		if line, twice := seen[key.Value]; twice {
			d.refuse(key.Line, "%s is set on line %d already: keep one", key.Value, line)
		}
		if seen[key.Value] = key.Line; key.Value == "<<" && value.Alias != nil && value.Alias.Kind == yaml.MappingNode && depth < deepestMerge {
			entries = append(d.entries(value.Alias, depth+1), entries...)
		} else {
			entries = append(entries, [2]*yaml.Node{key, value})
		}
	}
	return entries
}

func (d *decoder) decodeStruct(node *yaml.Node, value reflect.Value) {
	entries, typeName := d.entries(node, 0), ""
	for _, entry := range entries {
		if entry[0].Value == "type" {
			typeName = strings.ToLower(entry[1].Value)
		}
	}
	fields := keysOf(value.Type(), typeName)
	for _, entry := range entries {
		key := entry[0]
		if at := slices.IndexFunc(fields, func(f fileKey) bool { return f.name == key.Value }); at >= 0 {
			d.decode(entry[1], value.FieldByIndex(fields[at].index), key.Value, key.Line)
			continue
		}
		names := make([]string, len(fields))
		for i, field := range fields {
			names[i] = field.name
		}
		// A missing space turns "password:abc" into one key.
		if name, _, joined := strings.Cut(key.Value, ":"); joined {
			d.refuse(key.Line, "put a space after the colon of %s", name)
		} else if key.ShortTag() == "!!int" { // "lat: 50,6" makes a key of the 6
			d.refuse(key.Line, "write a number with a decimal point, such as 50.6, not a comma")
		} else {
			d.refuse(key.Line, "unknown key %q: %s", key.Value, advise(key.Value, names))
		}
	}
}

// fileKey is a key of the file, and the index of its field.
type fileKey struct {
	name  string
	index []int
}

// keysOf lists a struct's keys for a type of input or sink. For an unknown type it lists them all.
func keysOf(of reflect.Type, typeName string) (keys []fileKey) {
	_, isSink := sinkSends[typeName]
	known := of == reflect.TypeFor[Sink]() && isSink || of == reflect.TypeFor[Input]() && slices.Contains(inputTypes, typeName)
	for _, field := range reflect.VisibleFields(of) {
		name, _, _ := strings.Cut(field.Tag.Get("yaml"), ",")
		if types := field.Tag.Get("for"); name != "" && name != "-" && (types == "" || !known || slices.Contains(strings.Fields(types), typeName)) {
			keys = append(keys, fileKey{name, field.Index})
		}
	}
	return keys
}

// advise names the choice that was probably meant, or else all of them.
func advise(typed string, choices []string) string {
	best, fewest := "", 3
	for _, choice := range choices {
		if edits := editDistance(strings.ToLower(typed), choice); edits < min(fewest, len(typed)-1) {
			best, fewest = choice, edits
		}
	}
	if best != "" {
		return "did you mean " + best + "?"
	}
	return "use one of " + strings.Join(choices, ", ")
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// ParseDuration takes Go's forms, and days and weeks as Prometheus writes them.
func ParseDuration(text string) (time.Duration, bool) {
	if d, err := model.ParseDuration(text); err == nil {
		return time.Duration(d), true
	}
	d, err := time.ParseDuration(text)
	return d, err == nil && d >= 0
}

func parsePrefix(text string) (netip.Prefix, bool) {
	if address, err := netip.ParseAddr(text); err == nil {
		return netip.PrefixFrom(address, address.BitLen()), true
	}
	prefix, err := netip.ParsePrefix(text)
	return prefix, err == nil
}
