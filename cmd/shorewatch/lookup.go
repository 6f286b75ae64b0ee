package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/app/lookup"
	"github.com/shorewatch/shorewatch/internal/base/textfile"
)

// maxListBytes is the most that a list of identifiers may have.
const maxListBytes = 16 << 20

type lookupCommand struct {
	IDs      []string `arg:"" optional:"" name:"id" help:"An MMSI, DSC address, beacon identity, call sign, selective call or ship station number; with a register, part of a name too. Or a file that lists them. Without any, standard input."`
	JSON     bool     `name:"json" help:"One JSON line for each identifier."`
	Inmarsat bool     `help:"Read nine digits as an Inmarsat number."`
	registerFlags
}

func (c *lookupCommand) Run() error {
	mids, ships, err := c.load()
	if err != nil {
		return err
	}
	lines, err := c.lines()
	if err != nil {
		return err
	}
	ids := lookup.Split(lines, ships)
	if len(ids) == 0 {
		return errNoIdentifier
	}
	var outcome error
	for _, id := range ids {
		result := lookup.Explain(id, c.Inmarsat, mids, ships)
		if result.HasProblem() {
			outcome = errFinding
		}
		if c.JSON {
			err = printJSON(result)
		} else {
			err = printLookup(&result, c.Register != "")
		}
		if err != nil {
			return err
		}
	}
	return outcome
}

var errNoIdentifier = errors.New("give an identifier, as in 'shorewatch lookup 232999001', or a list in a file or on standard input")

// lines gives the arguments, with each that names a list replaced by its lines.
func (c *lookupCommand) lines() (lines []string, err error) {
	arguments := c.IDs
	if len(arguments) == 0 && !isTerminal(os.Stdin) {
		arguments = []string{"-"}
	}
	for _, argument := range arguments {
		if argument != "-" && !namesFile(argument) {
			lines = append(lines, argument)
			continue
		}
		text, err := readList(argument)
		if err != nil {
			return nil, err
		}
		lines = append(lines, strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' })...)
	}
	return lines, nil
}

// namesFile reports whether an argument is a list to read. An identity never is, even if a file has its name.
// A missing .txt or .csv is, so that a mistyped path gives an error and not a search for a ship's name.
func namesFile(argument string) bool {
	if _, err := classify.Parse(argument); err == nil {
		return false
	}
	if info, err := os.Stat(argument); err == nil {
		return !info.IsDir()
	}
	return slices.Contains([]string{".txt", ".csv"}, filepath.Ext(argument))
}

func readList(path string) (text string, err error) {
	if path == "-" {
		path = os.Stdin.Name()
		text, _, err = textfile.Read(os.Stdin, maxListBytes, "")
	} else {
		text, _, err = textfile.ReadFile(path, maxListBytes, "")
	}
	if strings.Contains(text, "\x00") {
		return "", fmt.Errorf("%s is not text: save the list as text or CSV, or name a register with --register", path)
	}
	return text, err
}

func printLookup(result *lookup.Result, searched bool) error {
	var rows table
	for _, reading := range result.Readings {
		name := result.Query
		if reading.Kind == "mmsi" {
			name = reading.MMSI.String()
			if reading.DeviceID != "" {
				name = reading.DeviceID + " (MMSI " + name + ")"
			}
		}
		fmt.Printf("%s: %s\n", name, reading.Meaning)
	}
	if result.Error != "" {
		fmt.Printf("%q: %s\n", result.Query, result.Error)
	}
	if len(result.Readings) == 0 && result.Error == "" {
		fmt.Printf("%s: in the register\n", result.Query)
	}
	if result.Hint != "" {
		fmt.Println("  " + result.Hint)
	}
	if searched && len(result.Ships) == 0 {
		fmt.Println("  no ship in the register has this identifier, or this in its name")
	}
	for _, ship := range result.Ships {
		rows.addShip("  ", &ship)
	}
	return rows.print()
}

func (t *table) addShip(indent string, ship *register.Ship) {
	label := "ship"
	if strings.HasPrefix(ship.MMSI, "00") {
		label = "coast station"
	}
	t.addIf(indent+label, ship.Name, ship.Callsign, ship.MMSI)
	t.addIf(indent+"  worn by", ship.Wearer)
	if ship.PersonsOnBoard > 0 {
		t.add(indent+"  persons", fmt.Sprint("up to ", ship.PersonsOnBoard))
	}
	t.addIf(indent+"  owner", ship.Owner)
	t.addIf(indent+"  emergency contact", ship.EmergencyContact)
	t.addIf(indent+"  emergency phone", ship.EmergencyPhone)
	t.addIf(indent+"  24h phone", ship.Phone24h)
	t.addIf(indent+"  fax or email", ship.EmergencyFaxOrEmail)
	t.addIf(indent+"  inmarsat", ship.Inmarsat...)
}
