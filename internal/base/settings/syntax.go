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

var yamlError = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)

// parse gives the one document in a text, or nil if it is empty or faulty.
func (c *Checker) parse(text string) *yaml.Node {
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
			c.refuseSyntax(text, err)
			return nil
		case document.Content[0].Tag == "!!null":
		case first != nil:
			c.refuse(document.Line, "a second document starts here: remove the ---")
			return nil
		default:
			first = document.Content[0]
		}
	}
}

func (c *Checker) refuseSyntax(text string, err error) {
	line, reason := 1, err.Error()
	if found := yamlError.FindStringSubmatch(reason); found != nil {
		number, _ := strconv.Atoi(found[1])
		line, reason = max(1, number), found[2]
	}
	fix := "check the indentation, brackets and quotation marks here and just after"
	if at := slices.IndexFunc(strings.Split(text, "\n"), isIndentedWithTab); at >= 0 {
		line, fix = at+1, "indent with spaces, not tabs"
	} else if strings.Contains(reason, "escape") || strings.Contains(reason, "hexdecimal") {
		fix = "put a path with backslashes in single quotation marks"
	}
	c.refuse(line, "%s: %s", reason, fix)
}

func isIndentedWithTab(line string) bool { return strings.HasPrefix(strings.TrimLeft(line, " "), "\t") }
