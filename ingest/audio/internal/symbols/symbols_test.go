package symbols

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
)

var casualty = sim.Casualty{
	MMSI: 235001234, Nature: sim.Sinking, At: &geo.Point{Lat: 50.5125, Lon: -1.2575},
	Fix: time.Date(2026, 1, 5, 10, 42, 0, 0, time.UTC),
}

const (
	coast = 2320001
	clean = 30 // the log odds of a clear bit
)

// soft gives slots as a strong signal leaves them, with silence after.
func soft(sent sim.Slots) []Slot {
	slots := make([]Slot, MaxSlots)
	for i, word := range sent {
		for bit := range SlotBits {
			slots[i][bit] = float32(int(word>>bit&1)*2-1) * clean
		}
	}
	return slots
}

func mustRead(t *testing.T, slots []Slot) Call {
	t.Helper()
	call, outcome := Read(slots)
	if outcome != Found {
		t.Fatalf("no call was read: outcome %d", outcome)
	}
	return call
}

func withoutChecksums(call Call) string {
	var bodies []string
	for _, sentence := range call.Sentences() {
		bodies = append(bodies, sentence[:len(sentence)-3])
	}
	return strings.Join(bodies, " ")
}

func hasRightChecksum(sentence string) bool {
	return sim.Sentence(sentence[:len(sentence)-3]) == sentence+"\r\n"
}

func TestWordIsTheStandardsExample(t *testing.T) {
	sent := []byte(fmt.Sprintf("%010b", Symbol(122).word()))
	slices.Reverse(sent)
	if string(sent) != "0101111010" {
		t.Errorf("122 is sent as %s", sent)
	}
}

func TestEveryFormat(t *testing.T) {
	type s = sim.Symbols
	ship, station, about := sim.Identity(235001234), sim.Identity(coast), casualty.DistressSymbols()
	nothing := s{126, 126, 126, 126, 126, 126}
	overboard := sim.Casualty{MMSI: 972011234, Nature: sim.ManOverboard}
	for _, c := range []struct {
		name            string
		call, expansion s
		want, to        string
	}{
		{
			name: "alert", call: casualty.AlertSymbols(), expansion: casualty.ExpansionSymbols(),
			want: "$CDDSC,12,2350012340,12,05,00,1503000115,1042,,,S,E $CDDSE,1,1,A,2350012340,00,75004500",
		},
		{
			name: "acknowledgement", call: casualty.AckSymbols(coast),
			want: "$CDDSC,16,0023200010,12,10,00,1503000115,1042,2350012340,05,S,",
		},
		{
			name: "relay for an unknown ship", call: sim.Casualty{Nature: 7}.RelaySymbols(coast),
			want: "$CDDSC,16,0023200010,12,12,00,9999999999,8888,2626262626,07,S,",
		},
		{
			name: "a man-overboard device to its own ship", to: "2350012340",
			call: slices.Concat(s{120}, ship, s{112}, sim.Identity(overboard.MMSI), s{112}, overboard.DistressSymbols(), s{117}),
			want: "$CDDSC,20,9720112340,12,12,00,9999999999,8888,9720112340,10,R,",
		},
		{
			name: "relay acknowledgement to a group", to: "0235000010",
			call: slices.Concat(s{114}, sim.Identity(23500001), s{112}, station, s{112}, about, s{122}),
			want: "$CDDSC,14,0023200010,12,12,00,1503000115,1042,2350012340,05,B,",
		},
		{
			name: "relay to an area", expansion: casualty.ExpansionSymbols(),
			call: slices.Concat(s{102}, sim.Digits("1520040305"), s{112}, station, s{112}, about, s{127}),
			want: "$CDDSC,02,1520040305,12,12,00,1503000115,1042,2350012340,05,S,E $CDDSE,1,1,A,2350012340,00,75004500",
		},
		{
			name: "urgency", call: slices.Concat(s{116, 110}, station, s{100, 126, 90, 0, 16, 90, 0, 67, 127}),
			want: "$CDDSC,16,0023200010,10,00,26,900016900067,,,,S,",
		},
		{
			name: "test", call: sim.TestCallSymbols(235001234, coast), to: "0023200010",
			want: "$CDDSC,20,2350012340,08,18,26,,,,,R,",
		},
		{
			name: "position", to: "0023200010",
			call: slices.Concat(s{120}, station, s{108}, ship, s{121, 126}, sim.Digits("1503000115"), s{126, 10, 42, 122}),
			want: "$CDDSC,20,2350012340,08,21,26,1503000115,1042,,,B,",
		},
		{
			name: "distress priority, with a position", to: "0023200010",
			call: slices.Concat(s{120}, station, s{112}, ship, s{109, 126, 55}, sim.Digits("1503000115"), s{117}),
			want: "$CDDSC,20,2350012340,12,09,26,1503000115,,,,R,",
		},
		{
			name: "automatic, with a telephone number", to: "0023200010",
			call: slices.Concat(s{123}, station, s{100}, ship, s{101, 126}, nothing, s{106, 1, 23, 45, 67, 89, 117}),
			want: "$CDDSC,23,2350012340,00,01,26,,,,,R,",
		},
		{
			name: "several expansions, one of them with no data", call: casualty.AlertSymbols(),
			expansion: s{100, 126, 0, 0, 0, 102, 0, 54, 106, 0, 4, 127},
			want:      "$CDDSC,12,2350012340,12,05,00,1503000115,1042,,,S,E $CDDSE,1,1,A,2350012340,02,0054,06,0004",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			sent := c.call.Slots(c.expansion)
			call := mustRead(t, soft(sent))
			if got := withoutChecksums(call); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			if call.Doubtful || call.Repaired != 0 || call.Addressee() != c.to || call.Slots() != len(sent) {
				t.Errorf("%+v to %q takes %d slots of %d", call, call.Addressee(), call.Slots(), len(sent))
			}
			for _, sentence := range call.Sentences() {
				if !hasRightChecksum(sentence) {
					t.Errorf("wrong checksum in %s", sentence)
				}
			}
		})
	}
}

func TestTheECCMayHaveAnyValue(t *testing.T) {
	seen := map[uint16]bool{}
	for n := range 10_000 {
		symbols := casualty.AlertSymbols()
		symbols[2], symbols[3] = n/100, n%100
		sent := symbols.Slots(nil)
		check := sent[len(sent)-1]
		if seen[check] {
			continue
		}
		seen[check] = true
		if call := mustRead(t, soft(sent)); call.Doubtful || len(call.Symbols) != len(symbols)+1 {
			t.Errorf("with the ECC %d: %+v", check%alphabet, call)
		}
	}
	if len(seen) != alphabet {
		t.Errorf("only %d values were tried", len(seen))
	}
}

func TestRepairs(t *testing.T) {
	const sender, nature, latitude, check = 3, 7, 9, 17 // places in an alert
	overwrite := func(slots []Slot, slot, symbol int) { slots[slot] = soft(sim.Slots{sim.Word(symbol)})[0] }
	lose := func(slots []Slot, n int) {
		first, second := sim.Copies(n)
		slots[first], slots[second] = Slot{}, Slot{}
	}
	const whole = "$CDDSC,12,2350012340,12,05,00,1503000115,1042,,,S,"
	for _, c := range []struct {
		name     string
		damage   func([]Slot)
		want     string
		repaired int
		doubtful bool
	}{
		{name: "a weak wrong bit in each copy of three symbols", want: whole, repaired: 3, damage: func(slots []Slot) {
			for _, n := range []int{sender, nature, latitude} {
				first, second := sim.Copies(n)
				slots[first][1] *= -0.1
				slots[second][4] *= -0.1
			}
		}},
		{name: "copies that disagree", want: whole, repaired: 1, damage: func(slots []Slot) {
			overwrite(slots, firstSlot(sender), 77)
		}},
		{name: "both copies lost", want: whole, repaired: 1, damage: func(slots []Slot) { lose(slots, latitude) }},
		{name: "no phasing but its last two slots", want: whole, repaired: 1, damage: func(slots []Slot) { clear(slots[:13]) }},
		{
			name: "two symbols lost", want: "$CDDSC,12,2350012340,12,,00,,1042,,,S,", doubtful: true,
			damage: func(slots []Slot) { lose(slots, nature); lose(slots, latitude) },
		},
		{name: "a wrong ECC never overrules clear symbols", want: whole, doubtful: true, damage: func(slots []Slot) {
			first, second := sim.Copies(check)
			overwrite(slots, first, 0)
			overwrite(slots, second, 0)
		}},
		{name: "no ECC", want: whole, doubtful: true, damage: func(slots []Slot) { lose(slots, check) }},
		{name: "the format only once", want: whole, repaired: 1, doubtful: true, damage: func(slots []Slot) { lose(slots, 0) }},
		{
			name: "cut off after the sender", want: "$CDDSC,12,2350012340,12,,,,,,,,", repaired: 2, doubtful: true,
			damage: func(slots []Slot) { clear(slots[firstSlot(nature):]) },
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			slots := soft(casualty.AlertSymbols().Slots(nil))
			c.damage(slots)
			call := mustRead(t, slots)
			if got := withoutChecksums(call); got != c.want || call.Repaired != c.repaired || call.Doubtful != c.doubtful {
				t.Errorf("got %s from %+v", got, call)
			}
			if hasRightChecksum(call.Sentences()[0]) == c.doubtful {
				t.Errorf("the checksum of %s does not show the doubt", call.Sentences()[0])
			}
		})
	}
}

func TestOnlyDistressTrafficOutlivesItsECC(t *testing.T) {
	for _, c := range []struct {
		call sim.Symbols
		want Outcome
	}{
		{call: sim.TestCallSymbols(235001234, coast), want: NoCall},
		{call: casualty.RelaySymbols(coast), want: Found},
		{call: casualty.AckSymbols(casualty.MMSI), want: Found},
	} {
		sent := c.call.Slots(nil)
		first, second := sim.Copies(4)
		sent[first], sent[second] = sim.Word(98), sim.Word(98)
		if call, outcome := Read(soft(sent)); outcome != c.want || call.Doubtful != (c.want == Found) {
			t.Errorf("%v gave %+v, outcome %d", c.call, call, outcome)
		}
	}
}

func TestDistressTrafficOfTheWrongLengthIsDoubtful(t *testing.T) {
	for _, call := range []sim.Symbols{casualty.AlertSymbols(), casualty.AckSymbols(casualty.MMSI)} {
		longer := slices.Insert(call, len(call)-3, 23, 50)
		if got := mustRead(t, soft(longer.Slots(nil))); !got.Doubtful {
			t.Errorf("got %+v", got)
		}
	}
}

func TestADamagedExpansionCostsOnlyItself(t *testing.T) {
	sent := casualty.AlertSymbols().Slots(casualty.ExpansionSymbols())
	first, second := sim.Copies(22)
	sent[first], sent[second] = sim.Word(98), sim.Word(98)
	if call := mustRead(t, soft(sent)); call.Doubtful || len(call.Expansion) > 0 {
		t.Errorf("got %+v", call)
	}
}

// FuzzRead takes each byte as a symbol, and past 127 as a slot that was lost or is faint.
func FuzzRead(f *testing.F) {
	for _, sent := range []sim.Slots{
		casualty.AlertSymbols().Slots(casualty.ExpansionSymbols()),
		casualty.RelaySymbols(coast).Slots(nil),
		sim.TestCallSymbols(235001234, coast).Slots(nil),
	} {
		var seed []byte
		for _, word := range sent {
			seed = append(seed, byte(word%alphabet))
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		data = data[:min(len(data), MaxSlots)]
		var sent sim.Slots
		for _, b := range data {
			sent = append(sent, sim.Word(int(b%alphabet)))
		}
		slots := soft(sent)
		for i, b := range data {
			for bit := range slots[i] {
				if b >= alphabet {
					slots[i][bit] *= float32(b>>bit&1) / clean
				}
			}
		}
		call, outcome := Read(slots)
		if outcome == NeedMore {
			t.Fatal("more than MaxSlots were asked for")
		}
		if outcome == NoCall {
			return
		}
		if !call.Doubtful && slices.Contains(call.Symbols, Unread) {
			t.Errorf("a sure call has a gap: %+v", call)
		}
		sentence := call.Sentences()[0]
		if strings.Count(sentence, ",") != 11 || hasRightChecksum(sentence) == call.Doubtful {
			t.Errorf("%s from %+v", sentence, call)
		}
	})
}

func TestAClearCallIsReadWhateverFollowsItsECC(t *testing.T) {
	type s = sim.Symbols
	urgency := slices.Concat(s{116, 110}, sim.Identity(coast), s{100, 126})
	for name, c := range map[string]struct{ call, expansion s }{
		"alert":             {call: casualty.AlertSymbols()},
		"with an expansion": {call: casualty.AlertSymbols(), expansion: casualty.ExpansionSymbols()},
		"relay":             {call: casualty.RelaySymbols(coast)},
		"urgency":           {call: slices.Concat(urgency, s{90, 0, 16, 90, 0, 16, 127})},
		"one channel":       {call: slices.Concat(urgency, s{90, 0, 16, 127})},
		"no channel":        {call: slices.Concat(urgency, s{127})},
		"unusually long":    {call: slices.Concat(urgency, s{90, 0, 16, 90, 0, 16, 1, 2, 3, 127})},
	} {
		for _, ending := range []uint16{sim.Word(0), sim.Word(126), sim.Word(125), sim.Word(117), sim.Word(127), 0, 0x3ff, 0x155} {
			sent := c.call.Slots(c.expansion)
			extra := firstSlot(len(c.call) + 2)
			sent[extra], sent[extra+2], sent[len(sent)-4], sent[len(sent)-2] = ending, ending, ending, ending
			call, outcome := Read(soft(sent))
			isWhole := len(call.Symbols) == len(c.call)+1 && (len(call.Expansion) > 0) == (c.expansion != nil)
			if outcome != Found || call.Doubtful || !isWhole || !hasRightChecksum(call.Sentences()[0]) {
				t.Errorf("%s, ending in %#x: %+v", name, ending, call)
			}
		}
	}
}
