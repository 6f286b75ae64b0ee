package settings

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// plainSpaces undoes what a browser or a word processor leaves behind unseen, and YAML would take for text.
var plainSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u200b", "", "\ufeff", "")

// PlainSpaces gives a text with its spaces as a [Checker] reads them.
func PlainSpaces(text string) string { return plainSpaces.Replace(text) }

// parse gives the one document in a text, or nil if it is empty or faulty.
func (c *Checker) parse(text string) *yaml.Node {
	text = PlainSpaces(text)
	documents, err := parseDocuments(text)
	switch {
	case err != nil:
		c.refuseSyntax(strings.Split(text, "\n"), err)
		return nil
	case len(documents) == 0:
		return nil
	case len(documents) > 1:
		c.refuse(documents[1].Line, "a second document starts here: remove the ---")
		return nil
	case c.refuseSwelling(documents[0]):
		return nil
	}
	c.doubtCurlyQuotes(documents[0])
	return documents[0].Content[0]
}

// parseDocuments leaves out those that are empty.
func parseDocuments(text string) (documents []*yaml.Node, err error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		document := new(yaml.Node)
		if err := decoder.Decode(document); errors.Is(err, io.EOF) {
			return documents, nil
		} else if err != nil {
			return nil, err
		}
		if document.Content[0].Tag != "!!null" {
			documents = append(documents, document)
		}
	}
}

const curlyQuoteFix = `curly quotation marks are taken as part of the value: type straight ones (") instead`

// curlyQuoted matches a value that was meant to be quoted, but not an apostrophe or a quotation within it.
var curlyQuoted = regexp.MustCompile(`^[“”„«]|^[‘’‚].*[‘’']$|^[^“„]*”$`)

// doubtCurlyQuotes leaves them in the value, as the first release did: «Nord» may be a station's name.
func (c *Checker) doubtCurlyQuotes(node *yaml.Node) {
	isPlain := node.Kind == yaml.ScalarNode && node.Style == 0
	if isPlain && !c.curlyLines[node.Line] && curlyQuoted.MatchString(node.Value) {
		c.curlyLines[node.Line] = true
		c.doubt(node.Line, curlyQuoteFix)
	}
	for _, child := range node.Content {
		c.doubtCurlyQuotes(child)
	}
}

var yamlError = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)

// Finding the faulty line takes a parse for each line, so it is done only for a file of a usual size.
const mostLinesSearched, mostBytesSearched = 1000, 64 << 10

// refuseSyntax finds the line to mend. The library names the line where the
// enclosing list began, or where it gave up, and either can be far from it.
func (c *Checker) refuseSyntax(lines []string, err error) {
	line, reason := 1, err.Error()
	if found := yamlError.FindStringSubmatch(reason); found != nil {
		number, _ := strconv.Atoi(found[1])
		line, reason = max(1, number), found[2]
	}
	if at := slices.IndexFunc(lines, isIndentedWithTab); at >= 0 {
		c.refuse(at+1, "%s: indent with spaces, not tabs", reason)
		return
	}
	if len(lines) <= mostLinesSearched && len(strings.Join(lines, "\n")) <= mostBytesSearched {
		if indented := indentedByOneTooMany(lines); indented != nil {
			for _, at := range indented {
				c.refuse(at+1, "this line is out of step with the others by one space: when you remove a #, remove the space after it too")
			}
			return
		}
		line = faultyLine(lines) + 1
	}
	fix := "check the indentation, brackets and quotation marks here and just before"
	switch text := lines[min(line, len(lines))-1]; {
	case strings.Contains(reason, "escape"), strings.Contains(reason, "hexdecimal"):
		fix = "put a path with backslashes in single quotation marks"
	case strings.ContainsAny(text, "“”„"):
		fix = curlyQuoteFix
	case strings.HasPrefix(text, "```"):
		fix = "delete this line, which only marks an example on a web page"
	case startsWithLongDash(text):
		fix = longDashFix
	}
	c.refuse(line, "%s: %s", reason, fix)
}

const longDashFix = "start an entry of a list with a plain hyphen (-), not a dash or a bullet"

func startsWithLongDash(text string) bool {
	return strings.IndexAny(strings.TrimLeft(text, " "), "–—•") == 0
}

func isIndentedWithTab(line string) bool { return strings.HasPrefix(strings.TrimLeft(line, " "), "\t") }

func isBlankOrComment(line string) bool {
	line = strings.TrimSpace(line)
	return line == "" || line[0] == '#'
}

func parses(lines []string) bool {
	_, err := parseDocuments(strings.Join(lines, "\n"))
	return err == nil
}

// indentedByOneTooMany gives the lines with an odd indent, if taking a space from one or from all of them mends the text.
func indentedByOneTooMany(lines []string) (odd []int) {
	for at, line := range lines {
		indent := len(line) - len(strings.TrimLeft(line, " "))
		// Prose that has lost its # is a different fault, so only lines that look like YAML count.
		if indent%2 == 1 && !isBlankOrComment(line) && looksLikeYAML.MatchString(line) {
			odd = append(odd, at)
		}
	}
	mends := func(some ...int) bool {
		mended := slices.Clone(lines)
		for _, at := range some {
			mended[at] = mended[at][1:]
		}
		return parses(mended)
	}
	for _, at := range odd {
		if mends(at) {
			return []int{at}
		}
	}
	if mends(odd...) {
		return odd
	}
	return nil
}

var looksLikeYAML = regexp.MustCompile(`^ *(?:- |\w+:)`)

// faultyLine gives the index of the line after the longest start of the text that parses.
// The line before that is to blame instead if removing it mends the text, unless it looks like YAML
// and removing the later line mends the text too.
func faultyLine(lines []string) int {
	at := len(lines) - 1
	for at > 0 && !parses(lines[:at]) {
		at--
	}
	before := at - 1
	for before >= 0 && isBlankOrComment(lines[before]) {
		before--
	}
	parsesWithout := func(at int) bool { return parses(slices.Delete(slices.Clone(lines), at, at+1)) }
	if before < 0 || !parsesWithout(before) {
		return at
	}
	if isProse := !looksLikeYAML.MatchString(lines[before]); isProse || !parsesWithout(at) {
		return before
	}
	return at
}
