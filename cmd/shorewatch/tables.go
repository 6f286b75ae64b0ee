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
	Register string `placeholder:"FILE" help:"The ship register, as CSV."`
	Encoding string `placeholder:"NAME" help:"The register's code page, if it is not Unicode or Windows-1252."`
}

func (f registerFlags) ships(table *classify.Table) (ships *register.Register, err error) {
	if f.Register == "" {
		return new(register.Register), nil
	}
	ships, err = register.Load(f.Register, register.Options{Encoding: f.Encoding, Table: table, Report: func(finding register.Finding) {
		if finding.Line == 0 {
			fmt.Fprintf(os.Stderr, "%s: %v\n", f.Register, finding)
		}
	}})
	if findings := ships.Findings(); findings > 0 {
		fmt.Fprintf(os.Stderr, "The register has %s: see 'shorewatch check --register %s'.\n", counted(findings, "finding"), f.Register)
	}
	return ships, err
}
