//go:build linux

package e2e

import (
	"fmt"
	"syscall"
	"testing"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestTheRecordingsOfChannel70(t *testing.T) {
	t.Parallel()
	// The script starts the program for each clip, and with the race detector each run would wait a second at its end.
	t.Log(run(t, 0, testkit.Program(t, "python3"), testkit.Shared(t, "acceptance/audio"), plainBinary()))
}

func TestCallsFromAudioReachAHub(t *testing.T) {
	t.Parallel()
	url := startNATS(t, "").URL
	hub := start(t, hubConfig("hub", url, "")+"sinks: [{type: jsonl, path: messages.jsonl}]")
	hub.await(`input_up{input="coast"}`, 1)

	sinking := sim.Casualty{MMSI: 235001234, Nature: sim.Sinking, At: solent}
	repaired := sinking.AlertSymbols().Slots(sinking.ExpansionSymbols())
	damaged, _ := sim.Copies(4)
	repaired[damaged] = 0
	garbled := sim.Casualty{MMSI: 235004321, Nature: sim.Flooding}.AlertSymbols().Slots(nil)
	first, second := sim.Copies(14)
	garbled[first], garbled[second] = sim.Word(11), sim.Word(11)
	samples := sim.VHF(24000).Audio(append(repaired.Bits(), garbled.Bits()...))

	folder := t.TempDir()
	sound := testkit.Write(t, folder, "sound", string(sim.PCM(samples)))
	command := fmt.Sprintf(`[sh, -c, 'cat %s; echo $$ >%s/pid; exec sleep 600']`, sound, folder)
	shore := start(t, stationConfig("north", url, "")+
		"inputs: [{name: ch70, type: audio, rate: 24000, squelch: true, command: "+command+"}]")

	hub.incident(235001234, func(in *alert.Incident) bool { return in.Level == alert.Distress })
	hub.incident(235004321, func(in *alert.Incident) bool { return in.Level == alert.Suspect })
	awaitText(t, func() string { return hub.read("messages.jsonl") }, `"expanded":true,"origin":"audio","repaired":1`)
	contains(t, shore.cli(0, "status"), "ch70", "last call")
	if shore.metric(`audio_last_call_timestamp_seconds{input="ch70"}`) <= 0 {
		t.Error("the metrics do not show the last call")
	}

	pid := testkit.AwaitPID(t, folder+"/pid")
	shore.Stop(syscall.SIGKILL)
	testkit.AwaitEnd(t, pid)
}
