//go:build linux

package e2e

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestCommands(t *testing.T) {
	t.Parallel()
	now := time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)
	handheld := sim.Casualty{MMSI: 823299903, Nature: sim.Flooding, At: solent, Fix: now}
	log := sim.Tag("north", now) + sim.Voyage(232001234, "ALPHA", "MAAA").String() + ship + sim.Voyage(123456789, "=1+1", "@").String() +
		sim.Voyage(123456789, "B;-2", "").String() + "noise\r\n" + handheld.Alert() + handheld.Expansion()
	testscript.Run(t, testscript.Params{Dir: "testdata", RequireExplicitExec: true, Setup: func(env *testscript.Env) error {
		env.Setenv("PATH", filepath.Dir(binary())+":"+env.Getenv("PATH"))
		env.Setenv("HOME", env.WorkDir)
		env.Setenv("SHIPS", testkit.Root("configs", "ships.csv"))
		testkit.Write(t, env.WorkDir, "log.nmea", log)
		return nil
	}, Cmds: map[string]func(*testscript.TestScript, bool, []string){
		// exits CODE ARGS runs shorewatch, and holds it to that very exit code.
		"exits": func(script *testscript.TestScript, _ bool, args []string) {
			if exit, ok := errors.AsType[*exec.ExitError](script.Exec("shorewatch", args[1:]...)); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
				script.Fatalf("want exit %s, got %v", args[0], exit)
			}
		},
	}})
}

func TestAcceptance(t *testing.T) {
	t.Parallel()
	check, python := testkit.Shared(t, "acceptance/check"), testkit.Program(t, "python3")
	testkit.Program(t, "gpsdecode")
	for _, what := range []string{"cases", "captures"} {
		t.Log(run(t, 0, python, check, plainBinary(), what))
	}
	for _, file := range []string{"acceptance/emergencies.jsonl", "acceptance/later.jsonl", "acceptance/field.jsonl", "acceptance/positions.jsonl"} {
		t.Log(run(t, 0, python, check, plainBinary(), "cases", "--file", testkit.Shared(t, file)))
	}
}

func TestAuditNamesWhoUsedThePlaceholders(t *testing.T) {
	t.Parallel()
	output := run(t, 0, binary(), "audit", testkit.Shared(t, "captures/world-aggregate-2012.nmea"))
	if named := regexp.MustCompile(`(?m)^(000000000|123456789|001193046) .*many stations share +[A-Z]`).FindAllString(output, -1); len(named) != 3 {
		t.Errorf("%.1500s", output)
	}
}

func TestDecodeShowsProgressOnlyOnATerminal(t *testing.T) {
	t.Parallel()
	terminal, device, err := pty.Open()
	testkit.Check(t, err)
	defer device.Close()
	command := exec.Command(binary(), "decode")
	log := testkit.Must(command.StdinPipe())
	command.Stderr = device
	shown := listen(t, terminal)
	testkit.Check(t, command.Start())
	fmt.Fprint(log, ship)
	awaitText(t, shown.String, "1 sentences decoded")
	testkit.Check(t, errors.Join(log.Close(), command.Wait()))
	awaitText(t, shown.String, "Read 1 sentence: 1 message")
}

func TestTheDemoShowsEverythingAndCleansUp(t *testing.T) {
	t.Parallel()
	address, temporary := testkit.FreeAddress(t), t.TempDir()
	demo := &station{Process: testkit.NewProcess(t, address, binary(), "demo", "--listen", address), t: t, url: "http://" + address}
	demo.Env = []string{"TMPDIR=" + temporary}
	demo.Start()
	demo.incident(mob, func(in *alert.Incident) bool {
		return len(in.Ships) == 1 && len(in.Nearby) > 5 && len(in.HeardBy) == 2
	})
	demo.incident(sart, func(in *alert.Incident) bool { return in.Level == alert.Test })
	demo.incident(823299903, func(in *alert.Incident) bool { return in.Nature == "flooding" })
	demo.incident(235999060, func(in *alert.Incident) bool { return in.Nature == "adrift" && in.Level == alert.Distress }) // sent as sound
	_, invalid := demo.request("GET", "/api/v1/invalid-identities", "")
	contains(t, invalid, "placeholder", "unallocated_mid")
	contains(t, demo.Output.String(), "Open the console:  "+demo.url, "DISTRESS: man overboard")
	if exit := demo.Stop(os.Interrupt); exit != 0 || len(testkit.Must(os.ReadDir(temporary))) != 0 {
		t.Errorf("exit %d, or the data folder is left", exit)
	}
}

func TestBashCompletion(t *testing.T) {
	t.Parallel()
	for typed, want := range map[string]string{"d": "demo decode drill", "run --se": "--serial", "incidents c": "close", "incidents close x --m": "--mute", "decode log": ""} {
		script := fmt.Sprintf(`source <(%s completion bash); COMP_WORDS=(shorewatch %s); COMP_CWORD=$((${#COMP_WORDS[@]}-1)); _shorewatch; echo "${COMPREPLY[*]}"`, binary(), typed)
		if got := strings.TrimSpace(run(t, 0, testkit.Program(t, "bash"), "-c", script)); got != want {
			t.Errorf("%q: got %q, want %q", typed, got, want)
		}
	}
}
