package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/shorewatch/shorewatch/internal/app/traffic"
)

type auditCommand struct {
	logFlags
	CSV        bool `name:"csv" xor:"format" help:"CSV for a spreadsheet."`
	JSON       bool `name:"json" xor:"format" help:"JSON lines."`
	Mismatches bool `help:"List only the ships with a valid MMSI and another country's call sign."`
	midFlags
}

func (c *auditCommand) Run() error {
	mids, err := c.table()
	if err != nil {
		return err
	}
	var audit traffic.Audit
	reader := c.newReader(mids)
	err = c.readLogs(reader, false, func(paths []string) error { return reader.Each(paths, audit.Observe) })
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
			in.MMSI.String(), in.Identity.Problem.String(), in.Reason, strconv.Itoa(in.Count), asText(in.Names), asText(in.Callsigns),
			lat, lon, stamp(in.FirstHeard), stamp(in.LastHeard), asText(in.Stations), asText(in.SuggestedFlags),
		})
	}
	return csv.NewWriter(os.Stdout).WriteAll(rows)
}

// asText keeps a spreadsheet from running a name from the air as a formula.
// Every part is guarded, since some spreadsheets split at semicolons.
func asText(names []string) string {
	parts := strings.Split(strings.Join(names, "; "), ";")
	for i, part := range parts {
		if strings.IndexAny(strings.TrimLeft(part, ` "`), "=+-@") == 0 {
			parts[i] = "'" + strings.TrimSpace(part)
		}
	}
	return strings.Join(parts, ";")
}
