// Command shorewatch stands watch on shore AIS and DSC receivers.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/alecthomas/kong"

	"github.com/shorewatch/shorewatch/internal/app/setup"
)

// version is set when a release is built.
var version string

type commands struct {
	Version kong.VersionFlag `help:"Print the version."`

	Setup      setupCommand      `cmd:"" help:"Find the receivers, write a configuration, and prove that a page reaches the crew."`
	Run        runCommand        `cmd:"" help:"Stand watch: read the inputs, track incidents, tell the sinks."`
	Demo       demoCommand       `cmd:"" help:"Run the daemon on simulated traffic, with nothing to set up."`
	Decode     decodeCommand     `cmd:"" help:"Turn logs into JSON lines."`
	Lookup     lookupCommand     `cmd:"" help:"Explain identities, call signs and other identifiers."`
	Audit      auditCommand      `cmd:"" help:"List the invalid identities in logs."`
	Check      checkCommand      `cmd:"" help:"Check a configuration or a register without starting."`
	Incidents  incidentsCommand  `cmd:"" help:"List, show, acknowledge, close and add notes to a running daemon's incidents."`
	Status     statusCommand     `cmd:"" help:"Show how a running daemon's inputs and sinks fare."`
	Reload     reloadCommand     `cmd:"" help:"Have a running daemon read its configuration again, and fail if it refuses."`
	Drill      drillCommand      `cmd:"" help:"Send an exercise to every sink, report each link, and with --wait, who answers."`
	Backup     backupCommand     `cmd:"" help:"Save a running daemon's store to a file."`
	Restore    restoreCommand    `cmd:"" help:"Replace a stopped daemon's store with a backup. The old store is kept."`
	Ports      portsCommand      `cmd:"" help:"List serial ports with their stable names."`
	Completion completionCommand `cmd:"" help:"Print a shell's completion script."`
}

const (
	exitFinding = 1
	exitUsage   = 2
)

// errFinding ends a command that has itself printed what is wrong.
var errFinding = errors.New("finding")

// failure is an error that is neither wrong usage nor an unreadable file.
type failure struct{ error }

func main() { os.Exit(execute(os.Args[1:])) }

func execute(args []string) int {
	cli := &commands{Setup: setupCommand{setup.NewAnswers()}}
	parser := kong.Must(cli, kong.Name("shorewatch"), kong.Vars{"version": "shorewatch " + currentVersion()},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true}),
		kong.Description("Shorewatch listens to AIS and DSC receivers and turns distress into alerts. Try: shorewatch demo"))
	if len(args) == 0 {
		// The help is printed, but as an error.
		args = []string{"--help"}
		parser.Stdout = os.Stderr
		parser.Exit = func(int) { os.Exit(exitUsage) }
	}
	if args[0] == "help" || args[0] == "version" {
		args = append(args[1:], "--"+args[0])
	}
	command, err := parser.Parse(args)
	if err != nil {
		fmt.Fprintf(os.Stderr, "shorewatch: %v\nSee 'shorewatch --help'.\n", err)
		return exitUsage
	}
	err = command.Run()
	if err == nil {
		return 0
	}
	if errors.Is(err, errFinding) {
		return exitFinding
	}
	fmt.Fprintln(os.Stderr, "shorewatch:", err)
	if _, failed := errors.AsType[failure](err); failed {
		return exitFinding
	}
	return exitUsage
}

func currentVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
