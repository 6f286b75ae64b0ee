package classify

import (
	"cmp"
	_ "embed"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

//go:embed mid.csv
var builtinMIDs string

var builtin = func() *Table {
	table, err := new(Table).Extend(builtinMIDs)
	if err != nil {
		panic(err)
	}
	return table
}()

// Builtin gives the table of the 292 MIDs that ITU had allocated in May 2023.
func Builtin() *Table { return builtin }

var (
	midSeparator = regexp.MustCompile(`(?im)^[ "]*(?:mid|\d{3})[ "]*([,;\t])`)
	midHeader    = regexp.MustCompile(`(?im)^(?:[^#\n]*[,;\t])?[ "]*mid[ "]*(?:[,;\t]|\r?$)`)
	countryCode  = regexp.MustCompile(`^[A-Z]{2}$`)
)

// Extend gives a copy of the table with the MIDs of a CSV text added or
// replaced. Its columns are mid, iso2 and name, in that order unless a header
// gives another. Semicolons or tabs may separate them.
func (t *Table) Extend(text string) (*Table, error) {
	reader := csv.NewReader(strings.NewReader(strings.TrimPrefix(text, "\uFEFF")))
	reader.FieldsPerRecord = -1 // any number
	reader.Comment = '#'
	reader.LazyQuotes = true
	if found := midSeparator.FindStringSubmatch(text); found != nil {
		reader.Comma = rune(found[1][0])
	}
	extended := *t
	columns := map[string]int{"mid": 0, "iso2": 1, "name": 2}
	inTitle := midHeader.MatchString(text) // if there is a header, what stands above it is skipped
	for {
		row, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return &extended, nil
		} else if err != nil {
			return nil, err
		}
		if header := headerColumns(row); header != nil {
			columns = header
			inTitle = false
			continue
		}
		if inTitle || strings.TrimSpace(strings.Join(row, "")) == "" {
			continue
		}
		cell := func(name string) string {
			if at, ok := columns[name]; ok && at < len(row) {
				return strings.TrimSpace(row[at])
			}
			return ""
		}
		if err := extended.add(cell("mid"), strings.ToUpper(cell("iso2")), cell("name")); err != nil {
			line, _ := reader.FieldPos(0)
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
	}
}

func headerColumns(row []string) map[string]int {
	columns := map[string]int{}
	for at, heading := range row {
		columns[strings.ToLower(strings.TrimSpace(heading))] = at
	}
	if _, ok := columns["mid"]; !ok {
		return nil
	}
	return columns
}

func (t *Table) add(digits, country, name string) error {
	mid, err := strconv.Atoi(digits)
	if err != nil || mid < 200 || mid > 799 {
		return fmt.Errorf("%q is not a MID: write three digits from 200 to 799, as in 232,GB,United Kingdom", digits)
	}
	if !countryCode.MatchString(country) {
		return fmt.Errorf("%q is not a country code: write the two letters of ISO 3166, as in GB", country)
	}
	t.details[mid] = packMID(uint32(mid), country)
	t.names[mid] = cmp.Or(name, country)
	return nil
}
