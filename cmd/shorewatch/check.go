package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/daemon"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
	"github.com/shorewatch/shorewatch/internal/base/textfile"
)

// findingsWithConfig is how many of a register's findings are listed when it is the configuration that is checked.
const findingsWithConfig = 20

type checkCommand struct {
	Files  []string `arg:"" optional:"" name:"file" help:"A configuration or a register."`
	Config string   `placeholder:"FILE" help:"The configuration, with the register and MID file that it names."`
	registerFlags
}

func (c *checkCommand) Run() error {
	var outcomes []error
	if c.Config != "" {
		outcomes = append(outcomes, checkConfig(c.Config))
	}
	if c.Register != "" {
		outcomes = append(outcomes, c.checkRegister(c.Register))
	}
	for _, path := range c.Files {
		if isRegister(path) {
			outcomes = append(outcomes, c.checkRegister(path))
		} else {
			outcomes = append(outcomes, checkConfig(path))
		}
	}
	if len(outcomes) == 0 {
		return errors.New("give a configuration or a register, as in 'shorewatch check shorewatch.yml'")
	}
	// A file that could not be checked matters more than a finding in another.
	failures := slices.DeleteFunc(slices.Clone(outcomes), func(err error) bool { return errors.Is(err, errFinding) })
	return cmp.Or(errors.Join(failures...), cmp.Or(outcomes...))
}

// isRegister goes by the file's name, and where that says nothing, by whether it has a register's header.
func isRegister(path string) bool {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".yml", ".yaml":
		return false
	case ".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".numbers":
		return true
	}
	// A pipe can be read only once.
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	_, err := register.Load(path, register.Options{})
	return err == nil
}

func checkConfig(path string) error {
	settings, err := config.Load(path, config.Flags{})
	if problems, wrong := errors.AsType[config.Problems](err); wrong {
		fmt.Println(problems)
		return errFinding
	} else if err != nil {
		return err
	}
	var outcome error
	unreadable := func(line int, what string, err error) {
		fmt.Printf("%s: line %d: %s cannot be read: %v\n", path, line, what, err)
		outcome = errFinding
	}
	table, err := daemon.LoadMIDs(settings.MIDs)
	if err != nil {
		unreadable(settings.MIDsLine, "the MID file", err)
	}
	if settings.Register != "" {
		// A bad row never stops the watch, so it does not fail the configuration either.
		if _, err := listFindings(settings.Register, settings.RegisterEncoding, table, findingsWithConfig); err != nil {
			unreadable(settings.RegisterLine, "the register", err)
		}
	}
	if outcome != nil {
		return outcome
	}
	fmt.Printf("%s is valid: %s, %s\n", path, plaintext.Counted(len(settings.Inputs), "input"), plaintext.Counted(len(settings.Sinks), "sink"))
	for _, line := range settings.WhoIsWoken() {
		fmt.Println(line)
	}
	for _, notice := range settings.Notices() {
		fmt.Println("notice:", notice)
	}
	if !settings.ReachesPerson() {
		fmt.Println("notice:", config.NoPerson)
	}
	return nil
}

func (c *checkCommand) checkRegister(path string) error {
	table, err := c.table()
	if err != nil {
		return err
	}
	if _, err := textfile.CodePage(c.Encoding); err != nil {
		return err
	}
	findings, err := listFindings(path, c.Encoding, table, math.MaxInt)
	if _, unreadable := errors.AsType[*fs.PathError](err); unreadable {
		return err
	} else if err != nil {
		fmt.Println(err)
	}
	if err != nil || findings > 0 {
		return errFinding
	}
	return nil
}

// listFindings prints every notice and the first findings, and gives the number of all findings.
func listFindings(path, encoding string, table *classify.Table, most int) (findings int, err error) {
	ships, err := register.Load(path, register.Options{Encoding: encoding, Table: table, Report: func(finding register.Finding) {
		if !finding.Notice {
			findings++
		}
		if finding.Notice || findings <= most {
			fmt.Printf("%s: %v\n", path, finding)
		}
	}})
	if err != nil {
		return findings, err
	}
	fmt.Printf("%s: %s, %s\n", path, plaintext.Counted(ships.Len(), "ship"), plaintext.Counted(findings, "finding"))
	if findings > most {
		fmt.Printf("The first %d are above. To list them all: shorewatch check %s\n", most, path)
	}
	return findings, nil
}
