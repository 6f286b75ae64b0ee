package main

import (
	"fmt"
	"os"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/app/daemon"
)

// midFlags and registerFlags are the operator's own tables, for commands that run without a configuration.
type midFlags struct {
	MIDs string `name:"mids" placeholder:"FILE" help:"More MIDs, as CSV: mid,iso2,name."`
}

func (f midFlags) table() (*classify.Table, error) { return daemon.LoadMIDs(f.MIDs) }

type registerFlags struct {
	Register string `placeholder:"FILE" help:"The ship register, as CSV or .xlsx."`
	Encoding string `placeholder:"NAME" help:"The register's code page, if it is not Unicode or Windows-1252."`
	midFlags
}

// load gives the MIDs and the register, which is empty if none is named.
func (f registerFlags) load() (*classify.Table, *register.Register, error) {
	mids, err := f.table()
	if err != nil || f.Register == "" {
		return mids, new(register.Register), err
	}
	ships, err := register.Load(f.Register, register.Options{Encoding: f.Encoding, Table: mids})
	for _, warning := range ships.Warnings() {
		fmt.Fprintf(os.Stderr, "%s: %s\n", f.Register, warning)
	}
	return mids, ships, err
}
