//go:build linux

package e2e

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestKillsAtRandomMomentsWhileTheReceiverIsDown(t *testing.T) {
	t.Parallel()
	const rounds, perRound = 12, 10
	hook, random := testkit.NewWebhook(t), rand.New(rand.NewPCG(9, 9))
	hook.AnswerAll(http.StatusInternalServerError)
	s := start(t, toWebhook(hook, ""))
	// Each round's beacons are heard once more after the kill, as real ones are, and then never again.
	burst := func(round int) {
		for n := range perRound {
			s.send(beacon(uint32(972010000 + round*perRound + n)))
		}
	}
	for round := range rounds {
		burst(round)
		<-time.After(time.Duration(random.IntN(8000)) * time.Microsecond)
		s.Kill()
		s.up()
		burst(round)
		s.await(`incidents_open{kind="mob",level="distress"}`, float64((round+1)*perRound))
		s.awaitStored()
	}
	hook.AnswerAll(http.StatusOK)
	for range 3 { // and while it delivers
		<-time.After(time.Duration(random.IntN(30)) * time.Millisecond)
		s.Kill()
		s.up()
	}
	s.await(`sink_pending{sink="rcc"}`, 0)
	checkOpenedOnce(t, hook, rounds*perRound)
}

func TestAReceiverThatHangsDelaysNoOther(t *testing.T) {
	t.Parallel()
	hanging, sound := testkit.NewWebhook(t), testkit.NewWebhook(t)
	hanging.AnswerAll(testkit.Hang)
	s := start(t, toWebhook(hanging, "timeout: 1h")+"- {name: other, type: webhook, url: '"+sound.URL+"'}")
	s.send(beacon(mob), beacon(sart))
	awaitEvent(t, sound, sart, alert.EventOpened)
	if exit := s.Stop(syscall.SIGTERM); exit != 0 {
		t.Errorf("exit %d", exit)
	}
	s.configure(toWebhook(hanging, "timeout: 200ms"))
	s.up().awaitNotReady("no answer within")
	hanging.AnswerAll(http.StatusOK)
	s.await(`sink_pending{sink="rcc"}`, 0)
	checkOpenedOnce(t, hanging, 2)
}

func TestAnEventThatIsRefusedForEverHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	hook := testkit.NewWebhook(t)
	hook.Answer(func(p testkit.Posted) int {
		if isOf(&p.Event.Data, mob) && p.Event.Seq == 1 {
			return http.StatusUnprocessableEntity
		}
		return http.StatusOK
	})
	s := start(t, toWebhook(hook, ""))
	s.send(beacon(mob), beacon(sart), sim.SafetyText(232001234, "MAYDAY"), sim.SafetyText(mob, "MOB OFF"))
	awaitEvent(t, hook, 232001234, alert.EventOpened)
	awaitEvent(t, hook, mob, alert.EventCancelled)
	s.await(`sink_pending{sink="rcc"}`, 1)
	checkOpenedOnce(t, hook, 3)
	contains(t, s.cli(0, "status"), "keeps refusing 1 of the events")
}

func TestAFullDiskStopsNoAlert(t *testing.T) {
	t.Parallel()
	hook := testkit.NewWebhook(t)
	s := newStation(t, binary(), toWebhook(hook, "")+"- {name: archive, type: jsonl, path: data/messages.jsonl}")
	testkit.Check(t, os.Mkdir(s.path("data"), 0o700))
	if unix.Mount("tmpfs", s.path("data"), "tmpfs", 0, "size=2m") != nil {
		testkit.Missing(t, "the right to mount a small disk")
	}
	t.Cleanup(func() { testkit.Check(t, unix.Unmount(s.path("data"), unix.MNT_DETACH)) })
	total := uint32(0)
	// First the disk is full from the start, then it fills under a running daemon.
	for round := range 2 {
		if os.WriteFile(s.path("data/ballast"), make([]byte, 3<<20), 0o600) == nil {
			t.Fatal("the disk is not full")
		}
		if round == 0 {
			s.up()
		}
		for range 100 {
			total++
			s.send(beacon(972010000 + total))
		}
		awaitEvent(t, hook, 972010000+total, alert.EventOpened)
		s.awaitNotReady("no space left")
		s.await("store_up", 0)
		testkit.Check(t, os.Remove(s.path("data/ballast")))
		s.await("ready", 1)
		s.awaitStored()
	}
	s.Kill()
	s.up().send(beacon(972010001), beacon(sart))
	awaitEvent(t, hook, sart, alert.EventOpened)
	s.await(`sink_pending{sink="rcc"}`, 0)
	s.await(`incidents_open{kind="mob",level="distress"}`, 200)
	checkOpenedOnce(t, hook, 201)
}

func TestADamagedStoreLosesNoIncident(t *testing.T) {
	t.Parallel()
	hook := testkit.NewWebhook(t)
	hook.AnswerAll(http.StatusBadGateway)
	s := start(t, toWebhook(hook, ""))
	s.send(beacon(mob))
	before := s.incident(mob)
	contains(t, run(t, 1, binary(), "run", "--data-dir", s.path("data"), "--listen", "127.0.0.1:0", "--udp", "127.0.0.1:0"), "another shorewatch is using this data folder")
	s.Stop(syscall.SIGTERM)
	testkit.Write(t, s.folder, "data/shorewatch.db", strings.Repeat("rust", 2048)+s.read("data/shorewatch.db")[8192:])

	hook.AnswerAll(http.StatusOK)
	s.up().send(beacon(mob), beacon(sart))
	awaitEvent(t, hook, mob, alert.EventOpened)
	awaitEvent(t, hook, sart, alert.EventOpened)
	checkOpenedOnce(t, hook, 2)
	if s.incident(mob).ID != before.ID || len(testkit.Must(filepath.Glob(s.path("data/*.damaged-*")))) != 1 || s.metric("store_set_aside") != 1 {
		t.Error("the incident changed its id, or the store was not set aside")
	}
}

// steppableBinary is the real program on a standard library whose wall clock adds
// the seconds in a file. Its monotonic clock runs on, as it does when a clock is set.
func steppableBinary(t *testing.T, offsetFile string) string {
	if os.Getenv("CI") == "" {
		t.Skip("it compiles the standard library and the whole program again, so it runs only with CI set; ./simulation steps the clock in fake time")
	}
	folder := t.TempDir()
	source := filepath.Join(strings.TrimSpace(run(t, 0, "go", "env", "GOROOT")), "src", "time", "time.go")
	if strings.HasPrefix(source, strings.TrimSpace(run(t, 0, "go", "env", "GOMODCACHE"))) {
		testkit.Missing(t, "a Go installation outside the module cache, which cannot be overlaid")
	}
	const reading = "func Now() Time {\n\tsec, nsec, mono := runtimeNow()\n"
	text := string(testkit.Must(os.ReadFile(source)))
	contains(t, text, reading)
	patched := strings.Replace(text, reading, reading+`if name := offsetFile(); name != "" { data, _ := readFile(name); step, _ := atoi(data); sec += int64(step) }`+"\n", 1)
	patched = strings.Replace(patched, "import (", "import (\n\"syscall\"", 1) + "\nfunc offsetFile() string { name, _ := syscall.Getenv(\"" + offsetFile + "\"); return name }\n"
	overlay := testkit.Write(t, folder, "overlay.json", fmt.Sprintf(`{"Replace": {%q: %q}}`, source, testkit.Write(t, folder, "time.go", patched)))
	return build("steppable", "-overlay", overlay, "-pgo=off")
}

func TestAStepOfTheWallClockClosesAndHidesNothing(t *testing.T) {
	t.Parallel()
	hook := testkit.NewWebhook(t)
	s := newStation(t, steppableBinary(t, "CLOCK_STEP_FILE"), toWebhook(hook, ""))
	s.Env = []string{"CLOCK_STEP_FILE=" + s.path("step")}
	s.up().send(beacon(mob))
	id := s.incident(mob).ID
	const year = 366 * 24 * 3600
	for i, years := range []int{3, -40} {
		testkit.Check(t, os.Rename(testkit.Write(t, s.folder, "next", strconv.Itoa(years*year)), s.path("step")))
		s.send(sim.SafetyText(mob, "MOB OFF"))
		s.incident(mob, func(in *alert.Incident) bool { return in.State == alert.Cancelled })
		moved := solent.Step(0, float64(i+1))
		s.send(sim.Beacon(mob, &moved), beacon(uint32(sart+i)))
		now := s.incident(mob, func(in *alert.Incident) bool { return in.State == alert.Active && in.Position.Range(moved) < 0.01 })
		if now.ID != id || now.LastHeard.Year() != time.Now().Add(time.Duration(years*year)*time.Second).UTC().Year() {
			t.Errorf("after a step of %d years: %+v", years, now)
		}
		awaitEvent(t, hook, uint32(sart+i), alert.EventOpened)
		s.awaitStored()
		s.Kill()
		s.up()
	}
	checkOpenedOnce(t, hook, 3)
	if len(s.incidents("open")) != 3 || len(s.incidents("closed")) != 0 {
		t.Errorf("%+v", s.incidents("all"))
	}
}

func madeUpBeacons(count int) iter.Seq[string] {
	return func(yield func(string) bool) {
		for n := range uint32(count) {
			if !yield(beacon(970_100_000 + n)) {
				return
			}
		}
	}
}

func TestTwoRealBeaconsAroundAFlood(t *testing.T) {
	t.Parallel()
	const flood = 20_000
	hook := testkit.NewWebhook(t)
	hook.AnswerAll(http.StatusServiceUnavailable)
	s := newStation(t, plainBinary(), toWebhook(hook, "")).up()
	s.send(beacon(mob))
	s.play(madeUpBeacons(flood))
	s.send(beacon(epirb))
	s.incident(epirb)
	s.awaitNotReady("a flood")
	s.awaitStored()
	s.Kill()

	hook.AnswerAll(http.StatusOK)
	s.up()
	for count := 1000; count <= flood; count += 1000 { // in steps, since a busy machine may take minutes for them all
		testkit.Eventually(t, "the backlog shrinks", func() bool { return len(hook.All()) >= count })
	}
	s.await(`sink_pending{sink="rcc"}`, 0)
	if first := hook.All()[:2]; !isOf(&first[0].Event.Data, epirb) || !isOf(&first[1].Event.Data, mob) {
		t.Errorf("the first two were %s and %s", first[0].Event.ID, first[1].Event.ID)
	}
	contains(t, s.cli(0, "incidents", "ack", "970100001"), "acknowledged")
	s.send(sim.SafetyText(mob, "MOB OFF"))
	awaitEvent(t, hook, mob, alert.EventCancelled)
	checkOpenedOnce(t, hook, flood+2)
	if open := len(s.incidents("open")); open != flood+2 || s.metric(`incidents_open{kind="sart",level="distress"}`) != flood || len(s.Output.String()) > 100_000 {
		t.Errorf("%d are open, and %d bytes were logged", open, len(s.Output.String()))
	}
}
