package alert

import (
	"testing"

	"github.com/shorewatch/shorewatch/classify"
)

func TestAnUnknownVesselsSummarySaysWhomToAsk(t *testing.T) {
	in := Incident{Kind: KindDSC, Level: Distress, Nature: "man_overboard", Secondhand: true, RelayedBy: []classify.MMSI{2320001}}
	const want = "DISTRESS: man overboard (DSC relay), unknown vessel, reported by 002320001, position unknown."
	if got := in.summarize(); got != want {
		t.Errorf("got %q", got)
	}
}
