package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"
	"time"
)

func counted(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprint(count, " ", noun)
}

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
	out := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for _, row := range *t {
		fmt.Fprintln(out, strings.TrimRight(strings.Join(row, "\t"), "\t"))
	}
	return out.Flush()
}

// stamp gives a time in UTC, or nothing.
func stamp(at time.Time) string {
	if at.IsZero() {
		return ""
	}
	return at.UTC().Format(time.RFC3339)
}
