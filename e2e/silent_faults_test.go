//go:build linux

package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestAPortThatAnotherProgramHasLockedIsAFault(t *testing.T) {
	t.Parallel()
	device := filepath.Join(t.TempDir(), "ttyUSB0")
	receiver := plugIn(t, device)
	other := testkit.Must(os.OpenFile(device, os.O_RDONLY|unix.O_NOCTTY, 0))
	testkit.Check(t, unix.Flock(int(other.Fd()), unix.LOCK_EX))
	s := start(t, fmt.Sprintf("inputs: [{name: radio, type: serial, device: %q, dtr: false, rts: false}]", device))
	s.awaitNotReady(fmt.Sprintf("(process %d)", os.Getpid()))
	testkit.Check(t, other.Close())
	s.await("ready", 1)
	fmt.Fprint(receiver, beacon(mob))
	s.incident(mob)
}

func TestOnlyTheLinesThatAreSetAreLowered(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	config := "inputs:\n"
	for name, keys := range map[string]string{"default": "", "dtr": "dtr: false", "both": "dtr: false, rts: false"} {
		plugIn(t, filepath.Join(folder, name))
		config += fmt.Sprintf("- {name: %s, type: serial, device: %q, %s}\n", name, filepath.Join(folder, name), keys)
	}
	// A pty has no such lines, so only the system calls can tell. With -D, the daemon stays the test's own child.
	traced := fmt.Sprintf("#!/bin/sh\nexec %s -D -f -e trace=ioctl -o %s/calls %s \"$@\"\n", testkit.Program(t, "strace"), folder, plainBinary())
	s := newStation(t, testkit.WriteProgram(t, folder, "traced", traced), config).up()
	s.await("ready", 1)
	calls := string(testkit.Must(os.ReadFile(folder + "/calls")))
	// Each port is opened twice, once for its lock, and each opening raises the lines.
	if strings.Count(calls, "TIOCMBIC, [TIOCM_DTR]") != 2 || strings.Count(calls, "TIOCMBIC, [TIOCM_DTR|TIOCM_RTS]") != 2 || strings.Count(calls, "TIOCMBIC") != 4 {
		t.Error(calls)
	}
}

func TestADistressOutlastsWhatIsDoneToTheStore(t *testing.T) {
	t.Parallel()
	for name, mishap := range map[string]func(folder string) error{
		"deleted": os.RemoveAll,
		"emptied": func(folder string) error { return os.Truncate(folder+"/shorewatch.db", 0) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			hook := testkit.NewWebhook(t)
			hook.AnswerAll(http.StatusBadGateway)
			s := start(t, toWebhook(hook, ""))
			s.send(beacon(mob))
			before := s.incident(mob)
			s.awaitStored()
			_ = mishap(s.path("data")) // the daemon can put the file back before its folder has gone
			s.await("store_set_aside", 1)
			contains(t, s.cli(1, "status"), "was "+name)
			testkit.Eventually(t, "the incident is on disk again", func() bool {
				return strings.Contains(s.read("data/shorewatch.db"), `{"incident":{"id":"`+before.ID)
			})
			s.awaitStored()
			s.Kill()

			hook.AnswerAll(http.StatusOK)
			s.up()
			if s.incident(mob).ID != before.ID {
				t.Error("the incident has changed its id")
			}
			s.await(`sink_pending{sink="rcc"}`, 0)
			awaitEvent(t, hook, mob, alert.EventOpened)
		})
	}
}

func TestAnEmptyStoreAtTheStartIsAFault(t *testing.T) {
	t.Parallel()
	s := newStation(t, binary(), "")
	testkit.Check(t, os.Mkdir(s.path("data"), 0o700))
	testkit.Write(t, s.folder, "data/shorewatch.db", "")
	s.up().awaitNotReady("was empty at the start")
}

func TestTheUnitsReloadFailsWhenTheDaemonRefuses(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	unit := string(testkit.Must(os.ReadFile(testkit.Root("deploy", "systemd", "shorewatch.service"))))
	commands := regexp.MustCompile(`(?m)^ExecReload=/usr/bin/shorewatch (.*)$`).FindAllStringSubmatch(unit, -1)
	if len(commands) != 1 || strings.Count(unit, "ExecReload=") != 1 {
		t.Fatal("the unit needs another program than ours")
	}
	args := strings.Fields(strings.ReplaceAll(commands[0][1], "$MAINPID", strconv.Itoa(s.PID())))

	s.configure("station: other") // valid, so only the daemon can know
	contains(t, run(t, 1, s.binary, args...), "a change of station needs a restart")
	contains(t, s.cli(1, "status"), "the last reload was refused")
	s.await("ready", 1)
	s.configure("")
	run(t, 0, s.binary, args...)
	s.cli(0, "status")
	s.Stop(syscall.SIGTERM)
	contains(t, run(t, 1, s.binary, args...), "no daemon answers")
}

func TestSilentAfterAsAFlag(t *testing.T) {
	t.Parallel()
	s := newStation(t, binary(), "inputs: [{name: radio, type: udp, address: 0, silent_after: 0}]")
	s.Process = testkit.NewProcess(t, strings.TrimPrefix(s.url, "http://"), s.binary, "run", s.path("shorewatch.yml"),
		"--udp", s.udp, "--listen", strings.TrimPrefix(s.url, "http://"), "--data-dir", s.path("data"), "--silent-after", "1s")
	s.Start()
	s.await(`input_silent{input="udp"}`, 1)
	if s.metric(`input_silence_limit_seconds{input="udp"}`) != 1 || s.metric(`input_silence_limit_seconds{input="radio"}`) != 0 {
		t.Error("the flag did not set the limit, or overrode the file")
	}
	contains(t, run(t, 2, s.binary, "run", "--silent-after", "15"), "with its unit")
}

func TestARestartKeepsTheNearestVesselsAndClaimsNoListening(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	s.send(ship, beacon(mob))
	id := s.incident(mob).ID
	s.Stop(syscall.SIGTERM)
	var detail api.Detail
	testkit.GetJSON(s.up().url+"/api/v1/incidents/"+id, &detail)
	if len(detail.Nearby) != 1 || detail.Nearby[0].MMSI != 232001234 || detail.ListenedSeconds == nil || *detail.ListenedSeconds != 0 {
		t.Errorf("nearby: %+v, listened: %v", detail.Nearby, detail.ListenedSeconds)
	}
}

func TestAFaultSoundsOnTheConsoleUntilItIsSilenced(t *testing.T) {
	t.Parallel()
	missing := func(name string) string {
		return fmt.Sprintf("- {name: %s, type: serial, device: %q}\n", name, filepath.Join(t.TempDir(), name))
	}
	config := "inputs:\n" + missing("roof")
	s := start(t, config)
	p := openPage(t, s.url)
	p.click("#blocked button")
	p.sees("#problems", "input roof is down")
	p.await("alarms.size == 1")
	p.click("#silence-fault")
	p.await("alarms.size == 0")

	// Silencing a fault holds back neither a distress nor another fault.
	s.send(beacon(mob))
	p.await("document.title.startsWith('▲ DISTRESS') && alarms.size == 1")
	p.sees("#nearby", "this station has been listening")
	p.click("#ack")
	p.await("!document.title.includes('DISTRESS') && alarms.size == 0")
	s.reload(config + missing("mast"))
	p.sees("#problems", "input mast is down")
	p.await("alarms.size == 1")
	s.reload("")
	p.await("document.getElementById('problems').hidden && alarms.size == 0")

	s.Stop(syscall.SIGTERM)
	s.up()
	p.sees("#nearby", "Not known")
	p.finish(s.url)
}
