package ingest

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
)

var (
	noon   = time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)
	solent = &geo.Point{Lat: 50.5075, Lon: -1.2575}
	ship   = strings.TrimSpace(sim.Report{MMSI: 232001234, At: solent}.String())
	alpha  = sim.Voyage(232001234, "ALPHA", "MAAA").Fragments(1)
	bravo  = sim.Voyage(244001234, "BRAVO", "PBBB").Fragments(1)
	yacht  = sim.Casualty{MMSI: 232001234, Nature: sim.Sinking, At: solent}
)

type bench struct {
	*Decoder
	counts   Counts
	messages []Message
}

func newBench() *bench {
	b := new(bench)
	b.Decoder = NewDecoder("test", &b.counts, func(m *Message) {
		kept := *m
		kept.MoveTo(nil)
		b.messages = append(b.messages, kept)
	})
	return b
}

func decodeLog(text string) *bench {
	b := newBench()
	stream := b.NewStream()
	stream.Write([]byte(text), time.Time{})
	stream.Close()
	return b
}

func (b *bench) results() string {
	var parts []string
	for result := range resultCount {
		if n := b.counts[result].Load(); n > 0 {
			parts = append(parts, fmt.Sprint(result, "=", n))
		}
	}
	return strings.Join(parts, " ")
}

func (b *bench) texts() (texts []string) {
	for _, m := range b.messages {
		texts = append(texts, fmt.Sprint(m.Time, m.Station, m.Warnings, string(m.NMEA)))
	}
	return texts
}

func tag(fields string) string { return strings.TrimSpace(sim.Sentence(`\`+fields)) + `\` }

func TestWrappers(t *testing.T) {
	for _, c := range []struct {
		before, after, station string
		later                  time.Duration
	}{
		{tag("s:north,c:1767614400"), "", "north", 0},
		{tag("s:Cape Wrath: west") + tag("c:1767614400250"), "", "Cape Wrath: west", 250 * time.Millisecond},
		{tag("s:north,c:1767614400") + "\r\n\r\n", "", "north", 0},
		{"UdPbC\x00" + tag("s:AI0001,n:5,c:1767614400"), "", "AI0001", 0},
		{tag("g:1-2-7,s:north,c:1767614400") + sim.Sentence("$ARVSI,1") + tag("g:2-2-7"), "", "north", 0},
		{tag("1G2:7,s:north,c:1767614400") + sim.Sentence("$ARVSI,1") + tag("2G2:7"), "", "north", 0},
		{tag("s:a\x1b\xffb,c:1767614400"), "", "a?\uFFFDb", 0},
		{"1767614400.5 ", "", "", 500 * time.Millisecond},
		{"1767614400000001 ", "", "", time.Microsecond},
		{"1767614400000000001 ", "", "", time.Nanosecond},
		{"2026-01-05T13:30:00.25+01:30 ", "", "", 250 * time.Millisecond},
		{"[2026-01-05 07:00:00 -0500] ", "", "", 0},
		{`20260105T120000Z,"`, `"`, "", 0},
		{"", ",d-106,S99,b003669794,1767614400", "b003669794", 0},
		{"", ",1767614400001", "", time.Millisecond},
		{sim.Sentence("$PGHP,1,2026,1,5,12,0,0,874,232,,1,1,00"), ",1767619999", "", 874 * time.Millisecond},
	} {
		b := decodeLog(c.before + ship + c.after + "\n" + ship)
		if len(b.messages) != 2 {
			t.Errorf("%q: %s", c.before, b.results())
			continue
		}
		first, second := b.messages[0], b.messages[1]
		if !first.Time.Equal(noon.Add(c.later)) || first.Station != c.station || first.Warnings != 0 || string(first.NMEA) != ship {
			t.Errorf("%q…%q gave %q", c.before, c.after, b.texts()[0])
		}
		if !second.Time.IsZero() || second.Station != "" {
			t.Errorf("%q reached the next sentence too", c.before)
		}
	}
}

func TestBadInputIsCountedAndNeverCostsTheNextSentence(t *testing.T) {
	for bad, want := range map[string]string{
		ship[:len(ship)-2] + "00\r\n":                 "ok=1 bad_checksum=1",
		ship[:20]:                                     "ok=1 bad_checksum=1",
		ship[:len(ship)-1]:                            "ok=1 bad_checksum=1",
		"junk \"":                                     "ok=1",
		`\s:stray`:                                    "ok=1",
		"#\xfe\x01":                                   "ok=1",
		"# " + ship + "\n\n":                          "ok=1 skipped=2",
		"noise\r":                                     "ok=1 unframed=1",
		strings.Repeat("x", 9000) + ship + "\n":       "ok=1 too_long=1",
		sim.Sentence("$GPGLL,1"):                      "ok=1 other=1",
		sim.Sentence("$PXDSC,12,2320012340"):          "ok=1 other=1",
		sim.Sentence("!AIVDM,1,1,,A,13M@>l,0"):        "ok=1 too_short=1",
		sim.Sentence("!AIVDM,1,2,,A,13M@>lPP1s,0"):    "ok=1 malformed=1",
		sim.Sentence("!AIVDM,1,1,,A,13M@>lPP1sxyz,0"): "ok=1 malformed=1",
		alpha[0]:          "ok=1 fragment_dropped=1",
		alpha[1]:          "ok=1 fragment_dropped=1",
		yacht.Expansion(): "ok=1 unmatched_dse=1",
		"$CDDSC,20,2320012340,00,21,26,,,,,B,*00\r\n": "ok=1 bad_checksum=1",
	} {
		if b := decodeLog(bad + ship); b.results() != want || len(b.messages) != 1 || string(b.messages[0].NMEA) != ship {
			t.Errorf("%.40q: got %s, want %s", bad, b.results(), want)
		}
	}
}

func TestFragments(t *testing.T) {
	north, south := sim.Tag("north", noon), sim.Tag("south", noon)
	second := sim.Voyage(244001234, "BRAVO", "PBBB").Fragments(2)
	for name, c := range map[string]struct{ text, want string }{
		"interleaved":        {alpha[0] + second[0] + second[1] + alpha[1], "BRAVO ALPHA"},
		"by station":         {north + alpha[0] + south + bravo[0] + north + alpha[1] + south + bravo[1], "ALPHA BRAVO"},
		"never across":       {north + alpha[0] + south + bravo[1], ""},
		"by group":           {tag("g:1-2-1,s:n") + alpha[0] + tag("g:1-2-2,s:s") + bravo[0] + tag("g:2-2-1") + alpha[1] + tag("g:2-2-2") + bravo[1], "ALPHA BRAVO"},
		"one group id":       {tag("g:1-2-9") + alpha[0] + tag("g:1-2-9") + second[0] + tag("g:2-2-9") + alpha[1] + tag("g:2-2-9") + second[1], "ALPHA BRAVO"},
		"an id used again":   {alpha[0] + bravo[0] + bravo[1] + alpha[1], "BRAVO"},
		"expired by time":    {north + alpha[0] + sim.Tag("north", noon.Add(time.Minute)) + alpha[1], ""},
		"expired by traffic": {alpha[0] + strings.Repeat(sim.Sentence("$GPGLL,1"), partialSentences) + alpha[1], ""},
	} {
		var names []string
		for _, m := range decodeLog(c.text).messages {
			names = append(names, string(m.AIS.AppendName(nil)))
		}
		if got := strings.Join(names, " "); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestNothingJoinsAcrossSenders(t *testing.T) {
	b := newBench()
	b.NewStream().Datagram([]byte(alpha[0]+yacht.Alert()), noon)
	b.NewStream().Datagram([]byte(alpha[1]+yacht.Expansion()), noon)
	if got := b.results(); got != "ok=1 fragment_dropped=1 unmatched_dse=1" {
		t.Error(got)
	}
}

func TestPendingFragmentsAreCapped(t *testing.T) {
	b := newBench()
	stream := b.NewStream()
	for i := range 1000 {
		stream.Write([]byte(sim.Tag(fmt.Sprint("s", i), noon)+alpha[0]), noon)
	}
	if len(b.fragments.waiting) != maxPartials || b.counts[FragmentDropped].Load() != 1000-maxPartials {
		t.Errorf("%d wait; %s", len(b.fragments.waiting), b.results())
	}
}

func TestExpansionFindsItsCall(t *testing.T) {
	other := sim.Casualty{MMSI: 244001234, At: solent}
	at := func(station string, seconds int) string {
		return sim.Tag(station, noon.Add(time.Duration(seconds)*time.Second))
	}
	for name, c := range map[string]struct {
		text string
		want bool
	}{
		"in time":              {at("n", 0) + yacht.Alert() + ship + "\n" + at("n", 10) + yacht.Expansion(), true},
		"of a relay":           {yacht.Relay(2320001) + yacht.Expansion(), true},
		"past another station": {at("n", 0) + yacht.Alert() + at("s", 0) + other.Alert() + at("n", 0) + yacht.Expansion(), true},
		"too late":             {at("n", 0) + yacht.Alert() + at("n", 11) + yacht.Expansion(), false},
		"not the last call":    {yacht.Alert() + other.Alert() + yacht.Expansion(), false},
		"another station's":    {at("n", 0) + yacht.Alert() + at("s", 0) + yacht.Expansion(), false},
	} {
		messages := decodeLog(c.text).messages
		last := messages[len(messages)-1]
		if lat, _ := last.DSC.Position.Degrees(); last.DSC.Expanded != c.want || (lat == solent.Lat) != c.want || messages[0].DSC.Expanded {
			t.Errorf("%s: %+v", name, last.DSC)
		}
	}
}

func TestDatagrams(t *testing.T) {
	b := newBench()
	stream := b.NewStream()
	for i, step := range []struct {
		datagram string
		total    int
	}{
		{ship, 1}, {"\r\n" + ship[:9], 1}, {ship[9:], 2}, {ship + ship[:9], 3}, {ship[9:] + "\n" + tag("s:n"), 4}, {ship, 5},
		{strings.Repeat("x", 5000), 5}, {ship, 6},
	} {
		if stream.Datagram([]byte(step.datagram), noon); len(b.messages) != step.total {
			t.Fatalf("after datagram %d: %s", i, b.results())
		}
	}
	if b.results() != "ok=6 too_long=1" || b.messages[4].Station != "n" {
		t.Errorf("%s, station %q", b.results(), b.messages[4].Station)
	}
}

func TestAStalledLineStillGivesItsDistress(t *testing.T) {
	alert := yacht.Alert()
	b := newBench()
	stream := b.NewStream()
	stream.Write([]byte(alert[:30]), noon)
	stream.Tick(noon.Add(time.Second))
	if len(b.messages) != 0 {
		t.Fatal("a line was taken while it was still arriving")
	}
	stream.Tick(noon.Add(stallAfter))
	stream.Tick(noon.Add(2 * stallAfter))
	stream.Write([]byte(alert[30:]+ship), noon.Add(time.Minute))
	stream.Tick(noon.Add(2 * time.Minute))
	var got []Warnings
	for _, m := range b.messages {
		got = append(got, m.Warnings&BadChecksum)
	}
	if !slices.Equal(got, []Warnings{BadChecksum, 0, 0}) {
		t.Errorf("got %q", b.texts())
	}
}

// FuzzFraming holds that it makes no difference where the bytes are cut, and that no junk costs the next line.
func FuzzFraming(f *testing.F) {
	for _, seed := range []string{
		ship + "\r" + ship, tag("g:1-2-3,s:n,c:1767614400") + alpha[0] + tag("g:2-2-3") + alpha[1], yacht.Alert() + yacht.Expansion(),
		"2026-01-05T12:00:00.1+01:00 " + ship + ",r1,1767614400\n", sim.Sentence("$PGHP,1,2026,1,5,12,0,0,0") + ship, "\\\\!$*\\:\\*", "#\x01" + ship,
	} {
		f.Add(seed, uint8(7))
	}
	f.Fuzz(func(t *testing.T, text string, size uint8) {
		text += "\n" + ship + "\n"
		whole, pieces, datagrams := decodeLog(text), newBench(), newBench()
		stream, sender := pieces.NewStream(), datagrams.NewStream()
		for piece := range slices.Chunk([]byte(text), int(size)+1) {
			stream.Write(piece, time.Time{})
			sender.Datagram(piece, noon)
		}
		stream.Close()
		if diff := cmp.Diff(whole.texts(), pieces.texts()); diff != "" || whole.results() != pieces.results() {
			t.Errorf("%s against %s\n%s", whole.results(), pieces.results(), diff)
		}
		for _, b := range []*bench{whole, datagrams} {
			if len(b.messages) == 0 || string(b.messages[len(b.messages)-1].NMEA) != ship {
				t.Errorf("the last sentence was lost: %s", b.results())
			}
		}
	})
}
