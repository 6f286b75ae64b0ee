package main

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/shorewatch/shorewatch/internal/base/serialport"
)

type portsCommand struct{}

func (portsCommand) Run() error {
	devices, err := serialport.List()
	if err != nil {
		return failure{err}
	}
	rows := portRows(devices, "/dev/serial")
	if len(rows) == 1 {
		fmt.Println("No serial ports were found. Plug the receiver in, and see what 'dmesg' says of it.")
		return nil
	}
	return rows.print()
}

// portRows pairs each device with a name that survives replugging: by its serial number, else by its socket.
func portRows(devices []string, links string) table {
	stable := map[string]string{}
	for _, folder := range []string{"by-path", "by-id"} {
		names, _ := filepath.Glob(filepath.Join(links, folder, "*")) // the pattern is valid
		for _, name := range names {
			if device, err := filepath.EvalSymlinks(name); err == nil {
				stable[device] = name
			}
		}
	}
	rows := table{{"DEVICE", "USE THIS NAME"}}
	for _, device := range devices {
		rows.add(device, cmp.Or(stable[device], device))
	}
	return rows
}
