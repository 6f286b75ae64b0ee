package main

import (
	"fmt"

	"github.com/shorewatch/shorewatch/internal/base/serialport"
)

type portsCommand struct{}

func (portsCommand) Run() error {
	devices, err := serialport.List()
	if err != nil {
		return failure{err}
	}
	rows := portRows(devices, serialport.LinksFolder)
	if len(rows) == 1 {
		fmt.Println("No serial ports were found. Plug the receiver in, and see what 'dmesg' says of it.")
		return nil
	}
	return rows.print()
}

// portRows pairs each device with a name that survives replugging.
func portRows(devices []string, links string) table {
	stableName := serialport.StableNames(links)
	rows := table{{"DEVICE", "USE THIS NAME"}}
	for _, device := range devices {
		rows.add(device, stableName(device))
	}
	return rows
}
