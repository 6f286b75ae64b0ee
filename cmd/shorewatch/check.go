package main

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/daemon"
	"github.com/shorewatch/shorewatch/internal/base/textfile"
)

type checkCommand struct {
	Config string `placeholder:"FILE" help:"The configuration, with the register and MID file that it names."`
	registerFlags
	midFlags
}

func (c *checkCommand) Run() error {
	if c.Config == "" && c.Register == "" {
		return errors.New("give --config FILE or --register FILE")
	}
	var outcome error
	if c.Config != "" {
		outcome = checkConfig(c.Config)
	}
	if c.Register == "" || outcome != nil && !errors.Is(outcome, errFinding) {
		return outcome
	}
	table, err := c.table()
	if _, unknown := textfile.CodePage(c.Encoding); err != nil || unknown != nil {
		return errors.Join(err, unknown)
	}
	findings, err := checkRegister(c.Register, c.Encoding, table, true)
	if _, unreadable := errors.AsType[*fs.PathError](err); unreadable {
		return err
	} else if err != nil {
		fmt.Println(err)
	}
	if err != nil || findings > 0 {
		return errFinding
	}
	return outcome
}

func checkConfig(path string) error {
	settings, err := config.Load(path, config.Flags{})
	if problems, wrong := errors.AsType[config.Problems](err); wrong {
		fmt.Println(problems)
		return errFinding
	} else if err != nil {
		return err
	}
	table, err := daemon.LoadMIDs(settings.MIDs)
	if err == nil && settings.Register != "" {
		// A bad row never stops the watch, so it does not fail the configuration either.
		_, err = checkRegister(settings.Register, settings.RegisterEncoding, table, false)
	}
	if err != nil {
		fmt.Printf("%s: the register or the MID file that it names cannot be read: %v\n", path, err)
		return errFinding
	}
	fmt.Printf("%s is valid: %s, %s\n", path, counted(len(settings.Inputs), "input"), counted(len(settings.Sinks), "sink"))
	for _, notice := range settings.Notices() {
		fmt.Println("notice:", notice)
	}
	return nil
}

func checkRegister(path, encoding string, table *classify.Table, listEach bool) (findings int, err error) {
	ships, err := register.Load(path, register.Options{Encoding: encoding, Table: table, Report: func(finding register.Finding) {
		if listEach || finding.Line == 0 {
			fmt.Printf("%s: %v\n", path, finding)
		}
	}})
	if err == nil {
		fmt.Printf("%s: %s, %s\n", path, counted(ships.Len(), "ship"), counted(ships.Findings(), "finding"))
	}
	return ships.Findings(), err
}
