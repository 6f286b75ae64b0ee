package setup

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/shorewatch/shorewatch/internal/base/settings"
)

// The lists that setup can change.
const (
	inputsKey = "inputs"
	sinksKey  = "sinks"
)

// document is a configuration that exists. A change touches only the lines of one item, so the user's comments and layout stay.
// Each change gives a new document.
type document struct {
	lines []string
	root  *yaml.Node
}

// item is an input or a sink of a document.
type item struct {
	Name    string   `yaml:"name"`
	Type    string   `yaml:"type"`
	Areas   []string `yaml:"areas"`
	Command []string `yaml:"command"`
	// values has the keys that hold one text or number.
	values map[string]string
	// Its lines are from first up to end. Comments before and after them are not its own.
	first, end int
}

func parseDocument(text string) (document, error) {
	text = settings.PlainSpaces(text)
	var file yaml.Node
	if err := yaml.Unmarshal([]byte(text), &file); err != nil {
		return document{}, err
	}
	d := document{lines: strings.Split(strings.TrimRight(text, "\n"), "\n")}
	if len(file.Content) == 0 {
		return d, nil
	}
	d.root = file.Content[0]
	// A list in [brackets] may share its lines with anything, so such a file is laid out afresh.
	inBrackets := false
	for _, node := range []*yaml.Node{d.root, valueOf(d.root, inputsKey), valueOf(d.root, sinksKey)} {
		if node != nil && node.Style&yaml.FlowStyle != 0 && len(node.Content) > 0 {
			node.Style, inBrackets = 0, true
			node.HeadComment, node.LineComment = strings.TrimSpace(node.HeadComment+"\n"+node.LineComment), ""
		}
	}
	if !inBrackets {
		return d, nil
	}
	text, err := encode(&file)
	if err != nil {
		return document{}, err
	}
	return parseDocument(text)
}

func (d document) String() string { return strings.Join(d.lines, "\n") + "\n" }

func encode(node *yaml.Node) (string, error) {
	var text strings.Builder
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err := errors.Join(encoder.Encode(node), encoder.Close())
	return text.String(), err
}

// placeOf gives the index of a key among a mapping's contents, or -1. Its value comes next.
func placeOf(mapping *yaml.Node, key string) int {
	for at := 0; mapping != nil && at+1 < len(mapping.Content); at += 2 {
		if mapping.Content[at].Value == key {
			return at
		}
	}
	return -1
}

func valueOf(mapping *yaml.Node, key string) *yaml.Node {
	if at := placeOf(mapping, key); at >= 0 {
		return mapping.Content[at+1]
	}
	return nil
}

func (d document) items(list string) []item {
	at := placeOf(d.root, list)
	if at < 0 {
		return nil
	}
	end := d.endOfKey(at)
	nodes := d.root.Content[at+1].Content
	items := make([]item, len(nodes))
	for i, node := range slices.Backward(nodes) {
		it := item{values: map[string]string{}, first: node.Line - 1, end: end}
		_ = node.Decode(&it) // the daemon's own check has passed it, and what has another shape is not needed here
		it.Name = cmp.Or(it.Name, it.Type)
		for k := 0; k+1 < len(node.Content); k += 2 {
			it.values[node.Content[k].Value] = node.Content[k+1].Value
		}
		for it.first > 0 && !strings.HasPrefix(strings.TrimSpace(d.lines[it.first]), "-") {
			it.first--
		}
		it.end = d.beforeComments(it.end)
		items[i], end = it, it.first
	}
	return items
}

// endOfKey gives the end of the lines of the key at the top level that has this place.
func (d document) endOfKey(at int) int {
	if at+2 < len(d.root.Content) {
		return d.beforeComments(d.root.Content[at+2].Line - 1)
	}
	return d.beforeComments(len(d.lines))
}

// beforeComments moves an end up past the comments and empty lines above it.
func (d document) beforeComments(end int) int {
	for end > 0 && !holdsSetting(d.lines[end-1]) {
		end--
	}
	return end
}

func holdsSetting(line string) bool {
	line = strings.TrimSpace(line)
	return line != "" && line != "..." && !strings.HasPrefix(line, "#")
}

// freeName numbers a name that the list has already.
func (d document) freeName(list, name string) string {
	items, free := d.items(list), name
	for number := 2; slices.ContainsFunc(items, func(it item) bool { return it.Name == free }); number++ {
		free = name + strconv.Itoa(number)
	}
	return free
}

func (d document) indentOf(it item) string {
	indent, _, _ := strings.Cut(d.lines[it.first], "-")
	return indent
}

// splice puts a text, with an indent, in place of some lines.
func (d document) splice(first, end int, indent, text string) (document, error) {
	var lines []string
	for line := range strings.Lines(text) {
		lines = append(lines, strings.TrimRight(indent+line, " \n"))
	}
	return parseDocument(strings.Join(slices.Concat(d.lines[:first], lines, d.lines[end:]), "\n"))
}

// add appends the text of an item to a list.
func (d document) add(list, text string) (document, error) {
	if items := d.items(list); len(items) > 0 {
		last := items[len(items)-1]
		return d.splice(last.end, last.end, d.indentOf(last), text)
	}
	return d.replaceKey(list, list+":", indented(text))
}

// set gives a key at the top level a text.
func (d document) set(key, value string) (document, error) {
	return d.replaceKey(key, setting(key, value), "")
}

// replaceKey writes a key at the top level anew, as one line and any more under it. The comment beside it stays.
func (d document) replaceKey(key, line, more string) (document, error) {
	first := d.beforeComments(len(d.lines))
	end := first
	if at := placeOf(d.root, key); at >= 0 {
		first, end = d.root.Content[at].Line-1, d.endOfKey(at)
		if _, comment, has := strings.Cut(d.lines[first], " #"); has {
			line += " #" + comment
		}
	}
	return d.splice(first, end, "", line+"\n"+more)
}

func (d document) remove(it item) (document, error) { return d.splice(it.first, it.end, "", "") }

// mend changes some keys of an item.
func (d document) mend(it item, changes []string) (document, error) {
	text, err := d.changed(it, changes)
	if err != nil {
		return d, err
	}
	return d.splice(it.first, it.end, d.indentOf(it), text)
}

// changed gives an item's text with some keys set, each by a line of YAML. A key displaces its twin that names a file.
func (d document) changed(it item, changes []string) (string, error) {
	var own, wanted yaml.Node
	if err := yaml.Unmarshal([]byte(strings.Join(d.lines[it.first:it.end], "\n")), &own); err != nil {
		return "", fmt.Errorf("%s takes keys from elsewhere in the file, so change it with an editor", it.Name)
	}
	if err := yaml.Unmarshal([]byte("{"+strings.Join(changes, ", ")+"}"), &wanted); err != nil {
		return "", err
	}
	mapping := own.Content[0].Content[0]
	for pair := range slices.Chunk(wanted.Content[0].Content, 2) {
		key, value := pair[0], pair[1]
		at := max(placeOf(mapping, key.Value), placeOf(mapping, key.Value+"_file"))
		if at < 0 {
			mapping.Content = append(mapping.Content, key, value)
			continue
		}
		value.LineComment = mapping.Content[at+1].LineComment
		mapping.Content[at].Value, mapping.Content[at+1] = key.Value, value
	}
	return encode(&own)
}
