package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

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
				ship.MMSI.String(), ship.Country, asText([]string{ship.Callsign}), ship.CallsignCountry,
				asText([]string{ship.Name}), strconv.Itoa(ship.Count), stamp(ship.LastHeard),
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
