package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"
)

// printJSON prints one line for each value.
func printJSON[T any](values ...T) error {
	out := bufio.NewWriter(os.Stdout)
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	for _, value := range values {
		if err := encoder.Encode(value); err != nil {
			return err
		}
	}
	return out.Flush()
}

// table prints rows with their columns lined up.
type table [][]string

func (t *table) add(cells ...string) { *t = append(*t, cells) }

// addIf adds a label and its value, unless there is no value.
func (t *table) addIf(label string, values ...string) {
	if value := strings.Join(strings.Fields(strings.Join(values, " ")), " "); value != "" {
		t.add(label, value)
	}
}

func (t *table) print() error {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range *t {
		fmt.Fprintln(columns, strings.Join(row, "\t"))
	}
	_ = columns.Flush() // a strings.Builder cannot fail
	out := bufio.NewWriter(os.Stdout)
	for line := range strings.Lines(text.String()) {
		fmt.Fprintln(out, strings.TrimRight(line, " \n"))
	}
	return out.Flush()
}
