package main

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

type auditCommand struct {
	logFlags
	CSV        bool `name:"csv" xor:"format" help:"CSV for a spreadsheet."`
	JSON       bool `name:"json" xor:"format" help:"JSON lines."`
	Mismatches bool `xor:"list" help:"List only the ships with a valid MMSI and another country's call sign."`
	Shared     bool `xor:"list" help:"List only the numbers that two transmitters were using at once."`
	midFlags
}

func (c *auditCommand) Run() error {
	mids, err := c.table()
	if err != nil {
		return err
	}
	var audit traffic.Audit
	var numbers traffic.SharedNumbers
	observe := func(m *alert.Message) {
		audit.Observe(m)
		numbers.Observe(m)
	}
	reader := c.newReader(mids)
	err = c.readLogs(reader, false, func(paths []string) error { return reader.Each(paths, observe) })
	shared, full := numbers.List()
	switch {
	case c.Shared && err != nil && len(shared) == 0:
		return err
	case c.Shared:
		if full {
			fmt.Fprintf(os.Stderr, "At most %d shared numbers are listed.\n", traffic.MaxShared)
		}
		return errors.Join(err, c.printShared(shared))
	case len(shared) > 0:
		fmt.Fprintf(os.Stderr, "Notice: %s used by two transmitters at once. List them with --shared.\n", plaintext.Counted(len(shared), "number"))
	}
	found, forgotten := audit.List()
	if forgotten > 0 {
		fmt.Fprintf(os.Stderr, "There were more than %d invalid identities, so %d seldom heard ones were forgotten.\n", traffic.MaxInvalid, forgotten)
	}
	mismatches, full := audit.Mismatches.List()
	if full {
		fmt.Fprintf(os.Stderr, "At most %d ships with another country's call sign are listed.\n", traffic.MaxMismatches)
	}
	if err != nil && len(found)+len(mismatches) == 0 {
		return err
	}
	// After a failure, "none was heard" would claim more than is known.
	if !c.Mismatches && (err == nil || len(found) > 0) {
		err = errors.Join(err, c.printInvalid(found))
	}
	return errors.Join(err, c.printMismatches(mismatches, mids))
}

func (c *auditCommand) printInvalid(found []traffic.Invalid) error {
	switch {
	case c.CSV:
		return printAuditCSV(found)
	case c.JSON:
		return printJSON(found...)
	case len(found) == 0:
		fmt.Println("No invalid identity was heard.")
		return nil
	}
	rows := table{{"MMSI", "COUNT", "LAST POSITION", "CALL SIGN SUGGESTS", "WHY IT IS INVALID", "NAMES HEARD"}}
	for _, in := range found {
		position := ""
		if in.Position != nil {
			position = in.Position.String()
		}
		rows.add(in.MMSI.String(), strconv.Itoa(in.Count), position, suggestedFlag(&in), in.Reason, strings.Join(in.Names, "; "))
	}
	return rows.print()
}

func printAuditCSV(found []traffic.Invalid) error {
	rows := [][]string{{
		"mmsi", "problem", "reason", "count", "names", "callsigns",
		"lat", "lon", "first_heard", "last_heard", "stations", "suggested_flags",
	}}
	for _, in := range found {
		var lat, lon string
		if p := in.Position; p != nil {
			lat, lon = strconv.FormatFloat(p.Lat, 'f', 6, 64), strconv.FormatFloat(p.Lon, 'f', 6, 64)
		}
		rows = append(rows, []string{
			in.MMSI.String(), cmp.Or(in.Identity.Problem.String(), "group"), in.Reason, strconv.Itoa(in.Count), plaintext.Cell(in.Names...), plaintext.Cell(in.Callsigns...),
			lat, lon, plaintext.Stamp(in.FirstHeard), plaintext.Stamp(in.LastHeard), plaintext.Cell(in.Stations...), plaintext.Cell(in.SuggestedFlags...),
		})
	}
	return csv.NewWriter(os.Stdout).WriteAll(rows)
}

// printMismatches gives the ships whose call sign and MID name different administrations. In CSV and JSON
// they never stand among the invalid identities, where a program would take them for those.
func (c *auditCommand) printMismatches(ships []traffic.Mismatch, mids *classify.Table) error {
	switch {
	case !c.Mismatches && len(ships) == 0:
		return nil
	case !c.Mismatches && (c.CSV || c.JSON):
		fmt.Fprintf(os.Stderr, "Notice: %s with another country's call sign. List them with --mismatches.\n", plaintext.Counted(len(ships), "valid MMSI"))
		return nil
	case c.JSON:
		return printJSON(ships...)
	case c.CSV:
		rows := [][]string{{"mmsi", "country", "callsign", "callsign_country", "name", "count", "last_heard"}}
		for _, ship := range ships {
			rows = append(rows, []string{
				ship.MMSI.String(), ship.Country, plaintext.Cell(ship.Callsign), ship.CallsignCountry,
				plaintext.Cell(ship.Name), strconv.Itoa(ship.Count), plaintext.Stamp(ship.LastHeard),
			})
		}
		return csv.NewWriter(os.Stdout).WriteAll(rows)
	case len(ships) == 0:
		fmt.Println("No ship was heard with another country's call sign.")
		return nil
	}
	if !c.Mismatches {
		fmt.Println()
	}
	fmt.Println("Notice: these ships have a valid MMSI, but another country's call sign.")
	rows := table{{"MMSI", "COUNT", "FLAG BY MMSI", "CALL SIGN", "FLAG BY CALL SIGN", "NAME"}}
	for _, ship := range ships {
		mid, _ := mids.Lookup(ship.MMSI).MID()
		_, issuer := classify.CallSignCountry(ship.Callsign)
		rows.add(ship.MMSI.String(), strconv.Itoa(ship.Count), mids.Holder(mid), ship.Callsign, issuer, ship.Name)
	}
	return rows.print()
}

// suggestedFlag names the one country that an invalid identity's call signs suggest, or gives the codes of several.
func suggestedFlag(in *traffic.Invalid) string {
	for _, callSign := range in.Callsigns {
		if _, name := classify.CallSignCountry(callSign); name != "" && len(in.SuggestedFlags) == 1 {
			return name
		}
	}
	return strings.Join(in.SuggestedFlags, " ")
}
