package nmea

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// withTalker gives a sentence with another talker, and its right checksum.
func withTalker(sentence, talker string) string {
	body, _, _ := strings.Cut(sentence[3:], "*")
	return sim.Sentence("$" + talker + body)
}

var casualty = sim.Casualty{MMSI: 244001234, Nature: sim.Sinking, At: &alert.Point{Lat: 50.7012, Lon: -1.3034}}

func TestDSCGetsTheTalkerLiveAndInTheReplay(t *testing.T) {
	beacon := sim.Beacon(972000001, casualty.At)
	heard := withTalker(casualty.Alert(), "II") + withTalker(casualty.Expansion(), "II") + beacon
	want := withTalker(casualty.Alert(), "CD") + withTalker(casualty.Expansion(), "CD") + beacon
	replay := func() []alert.Moment { return []alert.Moment{{NMEA: strings.Fields(heard)}} }
	format := Format{DSCTalker: "CD", Replay: replay}

	var live, plain []byte
	for _, m := range testkit.Messages(heard, time.Now()) {
		live = format.Encode(live, m)
		plain = Format{}.Encode(plain, m)
	}
	if string(live) != want || string(format.replay()) != want {
		t.Errorf("live:\n%sreplayed:\n%swant:\n%s", live, format.replay(), want)
	}
	if string(plain) != heard {
		t.Errorf("another sink got:\n%s", plain)
	}
}

func TestAPlotterThatTakesNoDSCGetsNoneInTheReplay(t *testing.T) {
	beacon := sim.Beacon(972000001, casualty.At)
	heard := []alert.Moment{{What: "a call", NMEA: strings.Fields(casualty.Alert() + casualty.Expansion())}, {NMEA: strings.Fields(beacon)}}
	format := Format{NoDSC: true, Replay: func() []alert.Moment { return heard }}
	if got := string(format.replay()); got != beacon {
		t.Errorf("replayed:\n%s", got)
	}
}

func TestOnlyARightChecksumIsRightAfterwards(t *testing.T) {
	right := strings.TrimSpace(withTalker(casualty.Alert(), "II"))
	want := strings.TrimSpace(withTalker(right, "CD"))
	for sum := range 256 {
		heard := fmt.Sprintf("%s%02x", right[:len(right)-2], sum)
		sentence := []byte(heard)
		setDSCTalker(sentence, "CD")
		if (string(sentence) == want) != strings.EqualFold(heard, right) {
			t.Errorf("%s became %s", heard, sentence)
		}
	}
}

func TestOddSentences(t *testing.T) {
	unchanged := []string{"", "$II", "$IIDSC,1*4", "$IIDSC,1*G4", "$IIDSC,1*", "$PXDSC,1*00", "$U2DSC,1*00", "$IIMOB,1*00"}
	cases := map[string]string{"$IIDSC,1": "$CDDSC,1"}
	for _, text := range unchanged {
		cases[text] = text
	}
	for heard, want := range cases {
		sentence := []byte(heard)
		setDSCTalker(sentence, "CD")
		if string(sentence) != want {
			t.Errorf("%s became %s", heard, sentence)
		}
	}
}
