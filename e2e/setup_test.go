//go:build linux

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/creack/pty"
	"golang.org/x/sys/unix"

	"github.com/shorewatch/shorewatch/configs"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// Every test here gives setup its ports or inputs and each service's address, so that it touches nothing real.

const down, enter = "\x1b[B", "\r"

// radio is a receiver on a pty. At any other speed than its own, its sentences come as garbage.
type radio struct {
	device string
	// written counts the bytes that were sent to it.
	written atomic.Int64
}

func newRadio(t *testing.T, speed uint32, sentence string) *radio {
	end, port, err := pty.Open()
	testkit.Check(t, err)
	r := &radio{device: port.Name()}
	// A new pty echoes, as if its reader had written.
	termios := testkit.Must(unix.IoctlGetTermios(int(port.Fd()), unix.TCGETS))
	termios.Lflag &^= unix.ECHO
	testkit.Check(t, unix.IoctlSetTermios(int(port.Fd()), unix.TCSETS, termios))
	testkit.Check(t, port.Close())
	fd := int(end.Fd())
	testkit.Check(t, unix.SetNonblock(fd, true))

	var sending sync.WaitGroup
	sending.Go(func() {
		for buffer := make([]byte, 100); t.Context().Err() == nil; <-time.After(50 * time.Millisecond) {
			if count, _ := unix.Read(fd, buffer); count > 0 { // it fails while nobody has the port open
				r.written.Add(int64(count))
			}
			text := sentence
			if testkit.Must(unix.IoctlGetTermios(fd, unix.TCGETS)).Cflag&unix.CBAUD != speed && sentence != "" {
				text = "\xf8\x80\xfe\x98"
			}
			_, _ = unix.Write(fd, []byte(text))
		}
	})
	t.Cleanup(func() {
		sending.Wait()
		end.Close()
		if r.written.Load() > 0 {
			t.Errorf("%d bytes were written to the receiver", r.written.Load())
		}
	})
	return r
}

// setupRun is one run of setup, in a folder of its own.
type setupRun struct {
	t       *testing.T
	folder  string
	command *exec.Cmd
	screen  *testkit.Output
	keys    *os.File
	// seen is how much of the screen the test has read.
	seen int
}

// newSetup gives a run that finds only the programs in its folder.
func newSetup(t *testing.T, args ...string) *setupRun {
	r := &setupRun{t: t, folder: t.TempDir(), screen: new(testkit.Output)}
	r.command = testkit.Command(t.Context(), binary(), append([]string{"setup", "--config", "shorewatch.yml"}, args...)...)
	r.command.Dir = r.folder
	r.command.Env = []string{"TERM=xterm", "HOME=" + r.folder, "PATH=" + r.folder}
	return r
}

func (r *setupRun) install(program, script string) {
	testkit.WriteProgram(r.t, r.folder, program, "#!/bin/sh\nPATH=/usr/bin:/bin\n"+script)
}

func (r *setupRun) startAtTerminal() *setupRun {
	r.keys = testkit.Must(pty.StartWithSize(r.command, &pty.Winsize{Rows: 40, Cols: 130}))
	r.screen = listen(r.t, r.keys)
	return r
}

func (r *setupRun) start() *setupRun {
	r.command.Stdout, r.command.Stderr = r.screen, r.screen
	testkit.Check(r.t, r.command.Start())
	return r
}

func (r *setupRun) shown() string { return ansi.Strip(r.screen.String()) }

// on waits for a text that is new on the screen, and then types.
func (r *setupRun) on(text, keys string) {
	r.t.Helper()
	defer func() {
		if r.t.Failed() {
			r.t.Log(r.shown())
		}
	}()
	awaitText(r.t, func() string { return r.shown()[r.seen:] }, text)
	r.seen += strings.Index(r.shown()[r.seen:], text) + len(text)
	if keys != "" {
		testkit.Must(r.keys.WriteString(keys))
	}
}

func (r *setupRun) exits(want int) {
	r.t.Helper()
	if err := r.command.Wait(); r.command.ProcessState.ExitCode() != want {
		r.t.Fatalf("%v, not exit %d:\n%s", err, want, r.shown())
	}
}

func (r *setupRun) path() string { return filepath.Join(r.folder, "shorewatch.yml") }

func (r *setupRun) written() string {
	text, _ := os.ReadFile(r.path()) // it may not be there
	return string(text)
}

func pushoverFlags(phone *pagetest.Pushover) []string {
	return []string{"--pushover-url", phone.URL, "--pushover-token", pagetest.PushoverToken, "--pushover-user", pagetest.PushoverUser}
}

func TestSetupAtATerminalLeadsToAProvenPage(t *testing.T) {
	t.Parallel()
	phone, chat := pagetest.NewPushover(t, pagetest.Loopback{}), pagetest.NewTelegram(t, pagetest.Loopback{})
	ais, quiet := newRadio(t, unix.B38400, ship), newRadio(t, unix.B4800, "")
	r := newSetup(t, "--probe", ais.device, "--probe", quiet.device, "--pushover-url", phone.URL, "--telegram-url", chat.URL)
	r.install("rtl_fm", "while head -c 4800 /dev/urandom; do sleep 0.1; done")
	r.startAtTerminal()

	r.on("DTR and RTS raised?", enter)
	r.on("rtl_fm and an SDR stick", down+down+" "+down+" "+enter) // the quiet DSC radio, and the stick
	r.on("rtl_test -p", "-23"+enter)
	r.on("What is the station called?", "North Head: #1"+enter)
	r.on("Where is it?", "95.0, 1"+enter)
	r.on("a latitude and then a longitude", "\x15"+"50 36.0 N 003 18.0 E"+enter)
	r.on("miles from the nearest ship", down+enter) // type it again
	r.on("Where is it?", "50 36.0 N 001 18.0 W"+enter)
	r.on("Station: North Head: #1, at 50°36.00'N 001°18.00'W", "")
	r.on("How far does the crew go", "20"+enter)
	r.on("OpenSeaMap", "y")
	r.on("How should the station reach the crew?", " "+enter)
	r.on("Pushover's API token", pagetest.PushoverToken+enter)
	r.on("The crew's user or group key", pagetest.PushoverUser+enter)
	r.on("dead man's switch?", enter)
	r.on("How often", enter)
	r.on("Send the drill now?", enter)
	page := awaitPage(t, phone.Service, "EXERCISE")
	phone.Answer(page, "Anna")
	r.on("via pushover after", "")
	r.on("shorewatch run shorewatch.yml", "")
	r.exits(0)

	contains(t, r.written(), `station: "North Head: #1"`, `drill_every: "7d"`, "# register:", "name: ch70", "156.525M", `"-p", "-23"`,
		"radius_nm: 20", `areas: ["home"]`, "openseamap",
		fmt.Sprintf("device: %q\n    baud: 38400", ais.device), fmt.Sprintf("device: %q\n    baud: 4800", quiet.device), "dtr: false")
	contains(t, run(t, 0, binary(), "check", r.path()), "3 inputs, 2 sinks")
	if mode := testkit.Must(os.Stat(r.path())).Mode().Perm(); mode != 0o600 || strings.Contains(r.shown(), "SECRET") {
		t.Errorf("the keys are not private: the file's mode is %o, and the screen is:\n%s", mode, r.shown())
	}
}

// again runs setup once more on the same file.
func (r *setupRun) again(args ...string) *setupRun {
	next := newSetup(r.t, args...)
	next.folder, next.command.Dir = r.folder, r.folder
	return next.startAtTerminal()
}

func TestSetupLeadsFromAWrongTokenToASecondRouteWithNoEditor(t *testing.T) {
	t.Parallel()
	phone, chat, console := pagetest.NewPushover(t, pagetest.Loopback{}), pagetest.NewTelegram(t, pagetest.Loopback{}), testkit.FreeAddress(t)
	fakes := []string{"--pushover-url", phone.URL, "--telegram-url", chat.URL}
	r := newSetup(t, append(fakes, "--udp", testkit.FreeAddress(t), "--listen", console, "--station", "north", "--no-online-chart")...).startAtTerminal()
	r.on("Where is it?", enter)
	r.on("How should the station reach the crew?", " "+enter)
	r.on("Create an Application", "wrong"+enter)
	r.on("application token is invalid", "")
	r.on("Pushover's API token", pagetest.PushoverToken+enter)
	r.on("The crew's user or group key", pagetest.PushoverUser+enter)
	r.on("dead man's switch?", enter)
	r.on("How often", down+down+enter)
	r.on("Its console is at http://"+console, "")
	r.on("Send the drill now?", enter)
	phone.Answer(awaitPage(t, phone.Service, "EXERCISE"), "Anna")
	r.exits(0)

	first := r.written()
	testkit.NewProcess(t, console, binary(), "run", r.path(), "--data-dir", t.TempDir()).Start()
	r = r.again(fakes...)
	r.on("What would you like to do?", enter)
	r.on("How should the station reach the crew?", down+down+" "+enter)
	r.on("/newbot", chat.Token+enter)
	r.on("setup will find it", enter)
	r.on("/start@"+pagetest.TelegramBot, "")
	chat.WriteToBot(666, "A stranger")
	r.on(`"A stranger"`, "n")
	chat.WriteToBot(pagetest.TelegramChat, "North crew")
	r.on(`"North crew"`, "y")
	r.on("Send the drill now?", enter)
	chat.Answer(awaitPage(t, chat.Service, "EXERCISE"), "Ben")
	r.on("Answered by Ben", "")
	r.on("The station is standing watch", "")
	r.exits(0)
	for line := range strings.Lines(first) {
		contains(t, r.written(), line)
	}
	contains(t, r.written(), fmt.Sprintf(`chat: "%d"`, pagetest.TelegramChat))
}

func TestSetupAddsMendsAndRemovesPeopleAndReceivers(t *testing.T) {
	t.Parallel()
	chat := pagetest.NewTelegram(t, pagetest.Loopback{})
	r := newSetup(t)
	testkit.Write(t, r.folder, "shorewatch.yml", "inputs:\n- {name: roof, type: serial, device: unplugged, baud: 4800} # mine\nsinks:\n"+chat.Sink("crew", "after: 1m"))
	// change picks a line of the menu, and then gives each question its keys.
	change := func(line, exit int, dialogue ...string) {
		r = r.again("--wait=0")
		r.on("What would you like to do?", strings.Repeat(down, line)+enter)
		for step := range slices.Chunk(dialogue, 2) {
			r.on(step[0], step[1])
		}
		r.exits(exit)
	}
	change(1, 0, "Which route", enter, "person called?", "Ann Lee"+enter, "chat's number", "42"+enter)
	contains(t, r.written(), `name: "ann-lee-telegram"`, `chat: "42", after: 1m`)
	change(3, 0, "needs mending?", down+enter, "bot's token", enter, "chat's number", "43"+enter)
	change(4, 0, "needs mending?", enter, "Its device", enter, "Its baud", "\x1538400"+enter)
	change(7, 0, "Where is it?", "50.6, -1.3"+enter)
	change(5, 0, "should go?", enter, "Remove crew?", "y")
	change(5, 2, "should go?", enter, "Remove ann-lee-telegram?", "y", "nobody would be paged", "")
	change(6, 2, "would hear nothing", "")
	if contains(t, r.written(), `chat: "43"`, `position: "50.6, -1.3"`, "baud: 38400} # mine"); strings.Contains(r.written(), "crew") {
		t.Error(r.written())
	}
}

func TestSetupKeepsNtfysCodeOnTheScreen(t *testing.T) {
	t.Parallel()
	phone := pagetest.NewNtfy(t, pagetest.Loopback{})
	r := newSetup(t)
	testkit.Write(t, r.folder, "shorewatch.yml", "sinks:\n"+phone.Sink("crew", ""))
	r = r.again("--wait=0")
	r.on("What would you like to do?", down+enter)
	r.on("Which route", enter)
	r.on(pagetest.NtfyTopic, "")
	r.on("█ ▄▄▄▄▄ █", "")
	r.on("when the phones have it", enter)
	r.exits(0)
}

func TestSetupThatIsBrokenOffWritesNothing(t *testing.T) {
	t.Parallel()
	r := newSetup(t, "--udp", testkit.FreeAddress(t)).startAtTerminal()
	r.on("What is the station called?", "\x03")
	r.on("has written nothing", "")
	r.exits(1)
	if left := testkit.Must(os.ReadDir(r.folder)); len(left) > 0 {
		t.Error(left)
	}
}

func TestSetupWithFlagsAloneFindsEachRateAndLeavesAPortInUse(t *testing.T) {
	t.Parallel()
	phone := pagetest.NewNtfy(t, pagetest.Loopback{})
	dsc, taken := newRadio(t, unix.B4800, sim.Sentence("$CDDSC,20,2320012340,00,21,26,1503600118,1200,,,B,")), newRadio(t, unix.B38400, ship)
	holder := start(t, fmt.Sprintf("inputs: [{name: roof, type: serial, device: %q}]", taken.device))
	holder.await(`input_up{input="roof"}`, 1)

	r := newSetup(t, "--probe", dsc.device, "--probe", taken.device, "--station", "north", "--ntfy-url", phone.URL,
		"--ntfy-topic", pagetest.NtfyTopic, "--ntfy-ack-topic", pagetest.NtfyAckTopic, "--heartbeat-url", testkit.NewWebhook(t).URL).start()
	phone.Answer(awaitPage(t, phone.Service, "EXERCISE"), "")
	r.exits(0)
	contains(t, r.shown(), dsc.device+": DSC at 4800 baud", taken.device+": left alone, since shorewatch (process", "Answered by someone via ntfy", pagetest.NtfyTopic)
	if contains(t, r.written(), "baud: 4800", "\nheartbeat:\n"); strings.Contains(r.written(), taken.device+`"`) {
		t.Error(r.written())
	}
	holder.await(`input_up{input="roof"}`, 1)
}

// A pty has no such lines, so only the system calls can tell.
func TestSetupRaisesDTRAndRTSOnlyWhenAllowedAndAfterTryingWithout(t *testing.T) {
	t.Parallel()
	for flag, wantOpenings := range map[string]int{"--yes": 4, "--raise-lines": 8} {
		t.Run(flag, func(t *testing.T) {
			t.Parallel()
			quiet := newRadio(t, unix.B4800, "")
			r := newSetup(t, flag, "--probe", quiet.device)
			r.command.Path = testkit.Program(t, "strace")
			r.command.Args = append([]string{"strace", "-f", "-o", "calls", "-e", "trace=ioctl,flock"}, r.command.Args...)
			r.start().exits(2)
			contains(t, r.shown(), "nothing heard")

			// Each opening starts with its lock.
			openings := strings.Split(string(testkit.Must(os.ReadFile(filepath.Join(r.folder, "calls")))), "LOCK_EX")[1:]
			if len(openings) != wantOpenings {
				t.Fatalf("the port was opened %d times", len(openings))
			}
			for i, calls := range openings {
				if lowered := strings.Contains(calls, "TIOCMBIC, [TIOCM_DTR|TIOCM_RTS]"); lowered != (i < 4) {
					t.Errorf("opening %d:\n%s", i, calls)
				}
			}
		})
	}
}

func TestSetupFailsWhenNobodyAnswersAReceiverIsDeadOrThePositionIsWrong(t *testing.T) {
	t.Parallel()
	phone := pagetest.NewPushover(t, pagetest.Loopback{})
	r := newSetup(t, append(pushoverFlags(phone), "--udp", testkit.FreeAddress(t), "--wait", "1s")...).start()
	r.exits(1)
	contains(t, r.shown(), "NOBODY ANSWERED", "NOT proven")

	phone = pagetest.NewPushover(t, pagetest.Loopback{})
	r = newSetup(t, append(pushoverFlags(phone), "--serial", filepath.Join(t.TempDir(), "unplugged"), "--ais-catcher", "--position", "50.6, 1.3")...)
	farShip := sim.Report{MMSI: 232001234, At: &geo.Point{Lat: 50.5, Lon: -2}}.String()
	r.install("AIS-catcher", `case "$*" in "-d 7 -X off -n") ;; *) echo "0: Realtek, RTL2838, SN: 7"; exit; esac`+
		"\nwhile echo '"+strings.TrimSpace(farShip)+"'; do sleep 0.5; done")
	r.start()
	phone.Answer(awaitPage(t, phone.Service, "EXERCISE"), "Anna")
	r.exits(1)
	contains(t, r.shown(), "Answered by", "input serial is down", "did you mean 50.60000, -1.30000?", "NOT proven")
}

func TestSetupRefusesBadAnswersAndOverwritesNothing(t *testing.T) {
	t.Parallel()
	phone, udp := pagetest.NewPushover(t, pagetest.Loopback{}), "--udp="+testkit.FreeAddress(t)
	for want, args := range map[string][]string{
		"at least one way":               {udp},
		"pushover needs --pushover-user": {udp, "--pushover-url", phone.URL, "--pushover-token", "a"},
		`--page cannot be "pigeon"`:      {udp, "--page", "pigeon"},
		"position must be":               append(pushoverFlags(phone), udp, "--position", "north"),
		"drill_at must be":               append(pushoverFlags(phone), udp, "--drill-every", "7d", "--drill-at", "noon"),
		"needs rtl_fm":                   append(pushoverFlags(phone), udp, "--audio"),
		"no receiver was heard":          append(pushoverFlags(phone), "--probe", filepath.Join(t.TempDir(), "unplugged")),
	} {
		r := newSetup(t, args...).start()
		r.exits(2)
		contains(t, r.shown(), want)
		if r.written() != "" {
			t.Errorf("%q wrote a file", args)
		}
	}
	for flag, existing := range map[string]string{"--no-service": string(configs.Packaged), "--service": string(configs.Packaged) + "station: mine\n"} {
		r := newSetup(t, append(pushoverFlags(phone), udp, flag)...)
		testkit.Write(t, r.folder, "shorewatch.yml", existing)
		r.start().exits(2)
		contains(t, r.shown(), "overwrites no configuration")
		if r.written() != existing {
			t.Errorf("%s changed the file", flag)
		}
	}
}

func TestSetupReplacesThePackagesExampleAndDrillsTheService(t *testing.T) {
	t.Parallel()
	phone, address := pagetest.NewPushover(t, pagetest.Loopback{}), testkit.FreeAddress(t)
	r := newSetup(t, append(pushoverFlags(phone), "--service", "--listen", address, "--udp", testkit.FreeAddress(t), "--station", "north")...)
	testkit.Write(t, r.folder, "shorewatch.yml", string(configs.Packaged))
	// The test plays systemd, whose restart ends when the daemon is up.
	r.install("systemctl", `echo "$@" >asked; for try in $(seq 900); do [ -e started ] && exit; sleep 0.1; done`)
	r.start()
	awaitText(t, func() string {
		asked, _ := os.ReadFile(filepath.Join(r.folder, "asked"))
		return string(asked)
	}, "restart shorewatch")
	testkit.NewProcess(t, address, binary(), "run", r.path(), "--data-dir", t.TempDir()).Start()
	testkit.Write(t, r.folder, "started", "")
	phone.Answer(awaitPage(t, phone.Service, "EXERCISE"), "Anna")
	r.exits(0)
	contains(t, r.shown(), "The service is standing watch")
	contains(t, run(t, 0, binary(), "incidents", "--url", address), "acknowledged")
}
