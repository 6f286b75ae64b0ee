package ingest

import (
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/ingest/dsc"
	"github.com/shorewatch/shorewatch/internal/testkit/bustest"
)

func TestAProgramThatKnowsOnlyAISAndDSCGetsAManOverboard(t *testing.T) {
	for status, want := range map[byte]dsc.Kind{'A': dsc.Distress, 'M': dsc.Distress, 'T': dsc.Test, 'V': dsc.Other, 'E': dsc.Other} {
		b := decodeLog(bustest.Overboard{Status: status, Vessel: 232001234, At: solent}.String() + ship)
		call := b.messages[0].DSC
		if call == nil || call.Kind != want || call.Sender.MMSI != 232001234 || b.messages[0].MOB == nil || b.messages[1].MOB != nil {
			t.Fatalf("%c: %+v", status, b.messages)
		}
		lat, lon := call.Position.Degrees()
		if want == dsc.Distress && (call.Nature != "man_overboard" || lat != 50.5 || lon != -1.25) {
			t.Errorf("%c: %+v", status, call)
		}
	}
}

func TestAStalledManOverboardIsNotHeldBack(t *testing.T) {
	b := newBench()
	stream := b.NewStream()
	stream.Write([]byte("$GPMOB,FAB12,A,12"), noon)
	stream.Tick(noon.Add(2 * time.Second))
	if len(b.messages) != 1 || b.messages[0].Warnings != BadChecksum {
		t.Errorf("%s: %q", b.results(), b.texts())
	}
}
