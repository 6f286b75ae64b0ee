package nmea_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/ingest/nmea"
)

var call = sealed("$CDDSC,12,2320012340,12,05,00,1503000115,1200,,,S,")

// sealed adds the checksum in the slow and obvious way.
func sealed(text string) string {
	var sum byte
	for _, c := range []byte(text[1:]) {
		sum ^= c
	}
	return fmt.Sprintf("%s*%02X", text, sum)
}

func tag(fields string) string { return sealed(`\`+fields) + `\` }

// found is a copy of what the scanner says of a sentence.
type found struct {
	text, station string
	unix          int64
	unsound       bool
	badTag        bool
}

func scan(text string) (all []found) {
	var scanner nmea.Scanner
	for line := range strings.SplitSeq(text, "\n") {
		for scanner.Start([]byte(line)); scanner.Scan(); {
			s := &scanner.Sentence
			all = append(all, found{string(s.Text), string(s.Station), max(0, s.Time.Unix()), !s.Sound, s.BadTagChecksum})
		}
	}
	return all
}

func TestASentenceGetsItsOwnWrapperAndNoOther(t *testing.T) {
	const ten = 1767607200 // 2026-01-05 10:00 UTC
	bare, dated := found{text: call}, found{text: call, unix: ten}
	north := found{text: call, station: "north", unix: ten}
	gatehouse := sealed("$PGHP,1,2026,1,5,10,0,0,0,,,,1,")
	for _, c := range []struct {
		text string
		want []found
	}{
		{tag("s:north,c:1767607200") + call + call, []found{north, bare}},
		{tag("s:north,c:1767607200") + "\n" + call + "\n" + call, []found{north, bare}},
		{tag("g:1-2-7,s:north,c:1767607200") + call + "\n" + tag("g:2-2-8") + call + "\n" + tag("g:2-2-7") + call, []found{north, bare, north}},
		{`\s:north*00\` + call, []found{{text: call, station: "north", badTag: true}}},
		{tag("s:"+strings.Repeat("n", 500)) + call, []found{{text: call, station: strings.Repeat("n", 64)}}},
		{tag("c:99999999999999999999999") + call, []found{bare}},
		{gatehouse + "\n" + call + "\n" + call, []found{{text: gatehouse}, dated, bare}},
		{"2026-01-05T10:00:00Z " + call + "\n" + call, []found{dated, bare}},
		{call + ",rNorth,1767607200", []found{{text: call, station: "rNorth", unix: ten}}},
		{`{"station":"north","rxuxtime":1767607200,"nmea":["` + call + `"]}` + "\n" + call, []found{north, bare}},
		{`{"nmea":"` + call, []found{bare}},
		{strings.Repeat(`{"a":`, 100) + `"` + call, []found{bare}},
		{`\stray:` + call + `\`, []found{bare}},
		{call[:20] + call, []found{{text: call[:20], unsound: true}, bare}},
		{"no sentence", nil},
	} {
		if got := scan(c.text); !slices.Equal(got, c.want) {
			t.Errorf("%s\n got %+v\nwant %+v", c.text, got, c.want)
		}
	}
}

func TestTextFromTheAirInARecordIsNoSentence(t *testing.T) {
	carrier := sealed("!AIVDM,1,1,,A,>>M;1Ij,0")
	for _, record := range []string{`{"text":"%[1]s","nmea":["%[2]s"]}`, `{"nmea":["%[2]s"],"text":"%[1]s"}`} {
		if got := scan(fmt.Sprintf(record, call, carrier)); !slices.Equal(got, []found{{text: carrier}}) {
			t.Errorf("%s: %+v", record, got)
		}
	}
}

func TestAnyFlippedBitFailsTheChecksum(t *testing.T) {
	for end := len("$CDDSC,"); end <= len(call)-3; end++ { // every length, since the sum is taken eight bytes at a time
		sentence := sealed(call[:end])
		if got := scan(sentence); !slices.Equal(got, []found{{text: sentence}}) {
			t.Fatalf("%s: %+v", sentence, got)
		}
		for bit := 8; bit < 8*end; bit++ {
			damaged := []byte(sentence)
			damaged[bit/8] ^= 1 << (bit % 8)
			if got := scan(string(damaged)); !got[0].unsound {
				t.Fatalf("%q passed", damaged)
			}
		}
	}
}

func TestNoiseBeforeASentenceDoesNotHideIt(t *testing.T) {
	pieces := []string{`\`, "!", "$", "*", ",", ":", `"`, "{", "}", "[", "\x00", "\xff", " ", "s:", "g:2-", "1G2:", "c:", "1767607200", "$PGHP,1,", "\n"}
	random := rand.New(rand.NewPCG(2, 2))
	for range 20_000 {
		var noise string
		for range random.IntN(12) {
			noise += pieces[random.IntN(len(pieces))]
		}
		got := scan(noise + call)
		if len(got) == 0 || got[len(got)-1].text != call || got[len(got)-1].unsound {
			t.Fatalf("after %q: %+v", noise, got)
		}
	}
}

func TestFieldsAndFormatter(t *testing.T) {
	for text, want := range map[string]string{
		"$CDDSC,12,,long*00": `DSC 3 ["12" "" "long"]`,
		"$CDDSC,1,2,3,4*00":  `DSC 3 ["1" "2" "3"]`,
		"$CDDSC,12*0":        `DSC 1 ["12" "" ""]`,
		"$CDDSC,12,":         `DSC 2 ["12" "" ""]`,
		"$PXDSC,12*00":       "\x00\x00\x00" + ` 1 ["12" "" ""]`,
		"$":                  "\x00\x00\x00" + ` 0 ["" "" ""]`,
	} {
		sentence := nmea.Sentence{Text: []byte(text)}
		fields := [][]byte{[]byte("old"), []byte("old"), []byte("old")}
		count := sentence.Fields(fields)
		if got := fmt.Sprintf("%s %d %q", sentence.Formatter(), count, fields); got != want {
			t.Errorf("%s: %s", text, got)
		}
	}
}

func TestAStationsNameCannotBreakOutOfItsTagBlock(t *testing.T) {
	block := nmea.AppendTagBlock([]byte("kept\n"), "a,c:1*00\\$!^\r\nø", 1767607200)
	want := []found{{text: call, station: "a_c:1_00_______", unix: 1767607200}}
	if got := scan(string(block) + call); !slices.Equal(got, want) {
		t.Errorf("%s: %+v", block, got)
	}
}

func TestScanningAllocatesNothing(t *testing.T) {
	var scanner nmea.Scanner
	for _, text := range []string{call, tag("s:north,c:1767607200") + call, `{"rxtime":"20260105100000","nmea":["` + call + `"]}`} {
		line, sentences := []byte(text), 0
		allocations := testing.AllocsPerRun(10, func() {
			for scanner.Start(line); scanner.Scan(); {
				sentences++
			}
		})
		if allocations != 0 || sentences == 0 {
			t.Errorf("%s: %v allocations for %d sentences", text, allocations, sentences)
		}
	}
}
