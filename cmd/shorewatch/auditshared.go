package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/shorewatch/shorewatch/internal/app/traffic"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// printShared gives the numbers that several transmitters were using at once, with a row for each transmitter.
func (c *auditCommand) printShared(numbers []traffic.Shared) error {
	switch {
	case c.JSON:
		return printJSON(numbers...)
	case c.CSV:
		rows := [][]string{{"mmsi", "names", "lat", "lon", "count", "last_heard"}}
		for _, number := range numbers {
			for _, place := range number.Places {
				rows = append(rows, []string{
					number.MMSI.String(), plaintext.Cell(number.Names...), fmt.Sprintf("%.6f", place.Lat), fmt.Sprintf("%.6f", place.Lon),
					strconv.Itoa(place.Count), plaintext.Stamp(place.LastHeard),
				})
			}
		}
		return csv.NewWriter(os.Stdout).WriteAll(rows)
	case len(numbers) == 0:
		fmt.Println("No number was heard from two transmitters at once.")
		return nil
	}
	rows := table{{"MMSI", "COUNT", "LAST POSITION", "LAST HEARD", "APART", "NAMES HEARD"}}
	for _, number := range numbers {
		mmsi, apart, names := number.MMSI.String(), fmt.Sprintf("%.0f nm", number.ApartNM), strings.Join(number.Names, "; ")
		for _, place := range number.Places {
			rows.add(mmsi, strconv.Itoa(place.Count), place.String(), plaintext.Stamp(place.LastHeard), apart, names)
			mmsi, apart, names = "", "", ""
		}
	}
	return rows.print()
}
