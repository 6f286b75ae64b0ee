//go:build unix

package command_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

func TestTheProgramGetsThePageItsFieldsAndTheEvent(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		program := pagetest.NewCommand(t)
		s.Start(program.Sink("siren", ""))
		s.Hear(sim.Beacon(972011234, &alert.Point{Lat: 50.5, Lon: -1.25}))
		s.Roof.SetUp(false)
		s.Pass(3 * time.Minute)
		pages := program.Expect(pagetest.Loud("DISTRESS"), pagetest.Warning("FAULT"))

		incident := s.Open()[0]
		for name, want := range map[string]string{
			"LINE": incident.Summary, "TITLE": "DISTRESS (Needles)", "REASON": "alarm", "DRILL": "false", "STATION": "Needles",
			"INCIDENT": incident.ID, "ALARM": "1", "LEVEL": "distress", "KIND": "mob", "MMSI": "972011234", "LAT": "50.500000", "LON": "-1.250000",
		} {
			if got := pages[0].Fields["SHOREWATCH_"+name]; got != want {
				t.Errorf("%s is %q, not %q", name, got, want)
			}
		}
		for i, want := range []alert.EventType{alert.EventOpened, "watch.fault"} {
			var event alert.Event
			testkit.Check(t, json.Unmarshal([]byte(pages[i].Fields["input"]), &event))
			if event.Type != want || event.Data.Summary != pages[i].Fields["SHOREWATCH_LINE"] {
				t.Errorf("%+v", event)
			}
		}
	})
}

// send runs a script for one page, in real time.
func send(ctx context.Context, t *testing.T, script, argument string, page paging.Page) error {
	path := testkit.Write(t, t.TempDir(), "script", script)
	config := testkit.Must(configtest.Parse(fmt.Sprintf("sinks: [{type: command, command: [%q, %q, %q]}]", testkit.Program(t, "sh"), path, argument)))
	_, err := testkit.Must(config.Sinks[0].Settings.NewOutput(sinktype.Env{})).Route.Service.Send(ctx, &page)
	return err
}

// recipe gives the manual's script that uses a program.
func recipe(t *testing.T, program string) string {
	t.Helper()
	manual := string(testkit.Must(os.ReadFile(testkit.Root("docs", "station", "siren-and-sms.md"))))
	for _, script := range regexp.MustCompile("#!/bin/sh[^`]*").FindAllString(manual, -1) {
		if strings.Contains(script, program) {
			return script
		}
	}
	t.Fatalf("the manual has no script that uses %s", program)
	return ""
}

// standIn puts one for a program on the PATH, and gives what it has been told.
func standIn(t *testing.T, program string) (told func() string) {
	folder := t.TempDir()
	log := filepath.Join(folder, "log")
	testkit.WriteProgram(t, folder, program, fmt.Sprintf("#!/bin/sh\n{ echo \"$*\"; [ \"$1\" != -c ] || cat; } >> %q\n", log))
	t.Setenv("PATH", folder+":"+os.Getenv("PATH"))
	return func() string {
		text, _ := os.ReadFile(log) // it may not be there yet
		return string(text)
	}
}

func TestTheSirenRecipeIgnoresNotesAndSwitchesOffWhenItIsStopped(t *testing.T) {
	script, told := recipe(t, "pinctrl"), standIn(t, "pinctrl")
	testkit.Check(t, send(t.Context(), t, script, "", paging.Page{Loudness: paging.Quiet, Lines: []string{"Closed"}}))
	if told() != "" {
		t.Fatal(told())
	}
	// The stand-in for sleep says when it has begun, so that the stop finds it running.
	script = strings.Replace(script, "sleep 20", "sh -c 'pinctrl sounding; exec sleep 600'", 1)
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() {
		ended <- send(ctx, t, script, "", paging.Page{Loudness: paging.Loud, Lines: []string{"DISTRESS"}})
	}()
	testkit.Eventually(t, "the siren is on", func() bool { return strings.Contains(told(), "sounding") })
	stop()
	if err := <-ended; err == nil || told() != "set 17 op dh\nsounding\nset 17 op dl\n" {
		t.Errorf("%v, after %q", err, told())
	}
}

func TestTheSMSRecipeSendsTextAsText(t *testing.T) {
	script, told := recipe(t, "gammu"), standIn(t, "gammu")
	const line = "-SUSPECT: %s $(id) `id` \"x\" 50°"
	testkit.Check(t, send(t.Context(), t, script, "+447700900123", paging.Page{Loudness: paging.Warning, Lines: []string{line}}))
	if !strings.Contains(told(), "sendsms TEXT +447700900123") || !strings.HasSuffix(told(), "\n"+line) {
		t.Error(told())
	}
}

func TestAFailureIsExplainedByTheEndOfWhatTheProgramPrinted(t *testing.T) {
	err := send(t.Context(), t, "yes noise | head -n 100000 >&2; echo no SIM >&2; exit 3", "", paging.Page{Loudness: paging.Loud, Lines: []string{"x"}})
	if text := fmt.Sprint(err); !strings.Contains(text, "exit status 3") || !strings.HasSuffix(text, "no SIM") || len(text) > 400 {
		t.Error(text)
	}
}

func TestBadSettingsAreRefusedAndAMissingProgramIsReported(t *testing.T) {
	configtest.Refused(t, map[string]string{
		"sinks: [{type: command}]":                              "line 1: a command sink needs command",
		"sinks: [{type: command, command: siren --key SECRET}]": "line 1: no shell reads command",
	})
	config := testkit.Must(configtest.Parse("sinks: [{type: command, command: [/no/such/siren]}]"))
	if notices := fmt.Sprint(config.Notices()); !strings.Contains(notices, "sink command cannot run its command") {
		t.Error(notices)
	}
}

func TestTheProgramIsToldThatAPositionIsDoubtful(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		program := pagetest.NewCommand(t)
		s.Start(program.Sink("sms", ""))
		sound := sim.Casualty{MMSI: 232001234, At: &alert.Point{Lat: 50.5, Lon: -1.25}}.Alert()
		s.Hear(strings.Replace(sound, ",15030", ",15330", 1))
		fields := program.Expect(pagetest.Warning("SUSPECT"))[0].Fields
		if fields["SHOREWATCH_POSITION"] != "53°30'N 001°15'W to within 1.2 nm (doubtful: from a garbled signal)" || fields["SHOREWATCH_POSITION_SOURCE"] != "bad_checksum" {
			t.Errorf("%q", fields)
		}
	})
}
