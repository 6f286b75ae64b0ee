//go:build linux

package e2e

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/net/ipv4"
	"golang.org/x/sys/unix"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/demo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

const toArchive = "sinks: [{name: archive, type: jsonl, path: messages.jsonl}]\n"

// plugIn makes a pty appear as a device, and gives the receiver's end.
func plugIn(t testing.TB, device string) *os.File {
	receiver, port, err := pty.Open()
	testkit.Check(t, err)
	t.Cleanup(func() { receiver.Close() })
	testkit.Check(t, errors.Join(os.Symlink(port.Name(), device), port.Close()))
	return receiver
}

func TestALogThroughAPortThatIsPulledAndThroughUDP(t *testing.T) {
	t.Parallel()
	device := filepath.Join(t.TempDir(), "ttyUSB0")
	s := start(t, toArchive+fmt.Sprintf("inputs: [{name: roof, type: serial, device: %q}]", device))
	var log string
	for second := range 20 {
		log += strings.Join(demo.Scenario(second, time.Now()), "")
	}
	sentences := float64(strings.Count(log, "\n"))
	s.awaitNotReady("no such device")

	receiver := plugIn(t, device)
	s.await(`input_up{input="roof"}`, 1)
	fmt.Fprint(receiver, log)
	s.await(`sentences_total{input="roof",result="ok"}`, sentences)
	if waiting := testkit.Must(unix.Poll([]unix.PollFd{{Fd: int32(receiver.Fd()), Events: unix.POLLIN}}, 0)); waiting != 0 {
		t.Error("the daemon wrote to the port")
	}
	testkit.Check(t, errors.Join(receiver.Close(), os.Remove(device)))
	s.await(`input_up{input="roof"}`, 0)

	receiver = plugIn(t, device)
	s.await("ready", 1)
	fmt.Fprint(receiver, strings.Repeat("\x86\xf8\x1e", 100))
	s.awaitNotReady("baud rate")
	fmt.Fprint(receiver, log)
	s.await(`sentences_total{input="roof",result="ok"}`, 2*sentences)
	s.await("ready", 1)
	if s.metric(`signals_total{kind="dsc",level="distress"}`) != 6 || s.metric(`invalid_identity_messages_total{input="roof",problem="placeholder"}`) == 0 {
		t.Error("the metrics miss the distress or the placeholder")
	}

	s.send(slices.Collect(strings.Lines(log))...)
	if exit := s.Stop(syscall.SIGTERM); exit != 0 {
		t.Errorf("exit %d", exit)
	}
	want := strings.Count(run(t, 0, binary(), "decode", testkit.Write(t, s.folder, "log.nmea", log)), `"protocol"`)
	if got := s.read("messages.jsonl"); strings.Count(got, `"input":"udp"`) != want || strings.Count(got, `"input":"roof"`) != 2*want {
		t.Errorf("want %d messages three times over, got %d lines", want, strings.Count(got, "\n"))
	}
	if lines := strings.Count(s.Output.String(), "msg=distress"); lines != 2 {
		t.Errorf("two distresses were logged in %d lines", lines)
	}
}

func TestRealTrafficOverUDPGivesWhatDecodeGives(t *testing.T) {
	t.Parallel()
	capture := testkit.Shared(t, "captures/world-aggregate-2012.nmea")
	s := start(t, toArchive)
	s.play(strings.Lines(string(testkit.Must(os.ReadFile(capture)))))
	if len(s.incidents("all")) != 0 || s.metric(`invalid_identity_messages_total{input="udp",problem="unallocated_mid"}`) == 0 {
		t.Error("an incident was opened, or no invalid identity was flagged")
	}
	s.Stop(syscall.SIGTERM)
	got := regexp.MustCompile(`(?m)^\{"time":"[^"]+","input":"udp","station":"[^"]+",`).ReplaceAllString(s.read("messages.jsonl"), "{")
	if want := string(testkit.Must(exec.Command(binary(), "decode", capture).Output())); got != want || strings.Contains(got, `"signal"`) {
		t.Errorf("the daemon gave %d lines, and decode %d", strings.Count(got, "\n"), strings.Count(want, "\n"))
	}
}

// inNamespace runs the calling test again in a network namespace of its own. There it gives the program to test.
func inNamespace(t *testing.T) (program string, inside bool) {
	program = os.Getenv("SHOREWATCH_IN_NAMESPACE")
	if program == "" {
		unshare := testkit.Program(t, "unshare")
		if testkit.Program(t, "ip"); exec.Command(unshare, "--net", "true").Run() != nil {
			testkit.Missing(t, "the right to make a network namespace")
		}
		contains(t, run(t, 0, unshare, "--net", "env", "SHOREWATCH_IN_NAMESPACE="+binary(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$"), "--- PASS")
		return "", false
	}
	if len(testkit.Must(net.Interfaces())) > 1 && strings.Contains(run(t, 0, testkit.Program(t, "ip"), "route"), "default") {
		t.Fatal("this is no namespace of our own")
	}
	return program, true
}

func TestMulticastAndBroadcastInANamespace(t *testing.T) {
	t.Parallel()
	program, inside := inNamespace(t)
	if !inside {
		return
	}
	run(t, 0, testkit.Program(t, "ip"), "link", "set", "lo", "up", "multicast", "on")
	run(t, 0, testkit.Program(t, "ip"), "route", "add", "239.0.0.0/8", "dev", "lo")
	s := newStation(t, program, "inputs: [{name: group, type: udp, address: '239.192.0.2:60002'}, {name: all, type: udp, address: ':60010'}]").up()
	s.await("ready", 1)
	for address, mmsi := range map[string]uint32{"239.192.0.2:60002": mob, "127.255.255.255:60010": sart} {
		s.udp = address
		s.send("UdPbC\x00" + sim.Tag("AI0001", time.Now()) + beacon(mmsi))
		s.incident(mmsi, func(in *alert.Incident) bool { return in.HeardBy[0] == "AI0001" })
	}
}

func TestAGroupWithAnInterfaceTakesNothingElse(t *testing.T) {
	t.Parallel()
	program, inside := inNamespace(t)
	if !inside {
		return
	}
	for _, command := range []string{
		"link set lo up", "link add name bridge type veth peer name office", "link set dev bridge up", "link set office up",
		"address add 192.0.2.1/24 dev bridge", "address add 198.51.100.1/24 dev office",
	} {
		run(t, 0, testkit.Program(t, "ip"), strings.Fields(command)...)
	}
	// The second input joins the same group on the other interface.
	s := newStation(t, program, toArchive+`inputs:
- {name: bridge, type: udp, address: '239.192.0.2:60002', interface: bridge}
- {name: office, type: udp, address: '239.192.0.2:60002', interface: office}`).up()
	s.await("ready", 1)
	for _, address := range []string{"127.0.0.1:60002", "198.51.100.1:60002"} {
		s.udp = address
		s.send(beacon(sart))
	}
	sender := ipv4.NewPacketConn(testkit.Must(net.ListenPacket("udp4", ":0")))
	defer sender.Close()
	testkit.Check(t, sender.SetMulticastTTL(0)) // it is only looped back
	group := &net.UDPAddr{IP: net.IPv4(239, 192, 0, 2), Port: 60002}
	for _, name := range []string{"office", "bridge"} {
		testkit.Check(t, sender.SetMulticastInterface(testkit.Must(net.InterfaceByName(name))))
		testkit.Must(sender.WriteTo([]byte(ship), nil, group))
	}
	s.Stop(syscall.SIGTERM) // it reads all that has arrived
	if got := s.read("messages.jsonl"); strings.Count(got, `"input":"bridge"`) != 1 || strings.Count(got, `"input":"office"`) != 1 {
		t.Errorf("each should have heard one message:\n%s", got)
	}
}
