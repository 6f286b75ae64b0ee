package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/app/lookup"
)

type lookupCommand struct {
	IDs      []string `arg:"" name:"id" help:"An MMSI, DSC address, beacon identity, call sign, selective call or ship station number; with a register, a name too."`
	JSON     bool     `name:"json" help:"One JSON line for each identifier."`
	Inmarsat bool     `help:"Read nine digits as an Inmarsat number."`
	registerFlags
	midFlags
}

func (c *lookupCommand) Run() error {
	mids, err := c.table()
	if err != nil {
		return err
	}
	ships, err := c.ships(mids)
	if err != nil {
		return err
	}
	// No identifier has three digits, so these are one MMSI typed with spaces and no quotation marks.
	if len(c.IDs) == 3 && !slices.ContainsFunc(c.IDs, func(id string) bool { return len(id) != 3 || strings.Trim(id, "0123456789") != "" }) {
		c.IDs = []string{strings.Join(c.IDs, " ")}
	}
	var outcome error
	for _, id := range c.IDs {
		result := lookup.Explain(id, c.Inmarsat, mids, ships)
		if result.HasProblem() {
			outcome = errFinding
		}
		if c.JSON {
			err = printJSON(result)
		} else {
			err = printLookup(&result, ships != nil)
		}
		if err != nil {
			return err
		}
	}
	return outcome
}

func printLookup(result *lookup.Result, searched bool) error {
	var rows table
	for _, reading := range result.Readings {
		name := result.Query
		if reading.Kind == "mmsi" {
			if name = reading.MMSI.String(); reading.DeviceID != "" {
				name = reading.DeviceID + " (MMSI " + name + ")"
			}
		}
		fmt.Printf("%s: %s\n", name, reading.Meaning)
	}
	if result.Error != "" {
		fmt.Printf("%q: %s\n", result.Query, result.Error)
	}
	if searched && len(result.Ships) == 0 {
		fmt.Println("  no ship in the register has this identifier, or this as its whole name")
	}
	for _, ship := range result.Ships {
		rows.addShip("  ", &ship)
	}
	return rows.print()
}

func (t *table) addShip(indent string, ship *register.Ship) {
	t.addIf(indent+"ship", ship.Name, ship.Callsign, ship.MMSI)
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
