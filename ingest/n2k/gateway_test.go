package n2k_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit/bustest"
)

const yacht, beacon, coastGuard = 232001234, 972001234, 2320001

var (
	noon    = time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)
	solent  = &geo.Point{Lat: 50.5075, Lon: -1.2575}
	sinking = bustest.Call{Format: 112, Category: 112, First: 105, Caller: yacht, At: solent, Persons: "0012"}
	fell    = bustest.Overboard{Status: 'A', Emitter: 0xFAB12, Vessel: yacht, At: solent}
	report  = bustest.Report(yacht, 0, solent)
)

// listener is one sender's stream, and what has come of it.
type listener struct {
	*ingest.Stream
	counts   ingest.Counts
	messages []*alert.Message
}

func listen() *listener {
	l := new(listener)
	l.Stream = ingest.NewDecoder("", &l.counts, func(decoded *ingest.Message) {
		kept, m := *decoded, new(alert.Message)
		kept.MoveTo(nil)
		m.Assess(&kept, classify.Builtin())
		l.messages = append(l.messages, m)
	}).NewStream()
	return l
}

func (l *listener) hear(at time.Time, lines ...string) { l.Write([]byte(strings.Join(lines, "")), at) }

func readLog(lines ...string) *listener {
	l := listen()
	l.hear(time.Time{}, lines...)
	l.Close()
	return l
}

func (l *listener) results() string {
	var parts []string
	for result := range l.counts {
		if n := l.counts[result].Load(); n > 0 {
			parts = append(parts, fmt.Sprint(ingest.Result(result), "=", n))
		}
	}
	return strings.Join(parts, " ")
}

// sentences gives every message's sentences without their checksums.
func (l *listener) sentences() string {
	var all []string
	for _, m := range l.messages {
		for sentence := range m.Sentences() {
			body, _, _ := strings.Cut(string(sentence), "*")
			all = append(all, body)
		}
	}
	return strings.Join(all, " ")
}

func (l *listener) levels() string {
	var levels []string
	for _, m := range l.messages {
		levels = append(levels, m.Signal.Level.String())
	}
	return strings.Join(levels, ",")
}

func frames(m bustest.Message, sequence int) []string { return m.Lines("yacht devices", sequence) }

func whole(m bustest.Message) string { return m.Lines("canboat fast", 0)[0] }

func cut(m bustest.Message, length int) bustest.Message {
	m.Data = m.Data[:length]
	return m
}

func TestEveryFormatGivesTheSameSentences(t *testing.T) {
	const want = "$CDDSC,12,2320012340,12,05,00,1503000115,8888,,,S,E $CDDSE,1,1,A,2320012340,00,45004500,06,0012 " +
		"$IIMOB,FAB12,A,,0,,,5030.4500,N,00115.4500,W,,,232001234,0"
	for _, format := range bustest.GatewayFormats {
		other := bustest.Message{PGN: 129029, Data: make([]byte, 43)}.Lines(format, 0)
		lines := slices.Concat(sinking.Message().Lines(format, 1), fell.Message().Lines(format, 2))
		l := readLog(slices.Concat(other, lines)...)
		if l.sentences() != want || l.results() != fmt.Sprintf("ok=%d other=%d", len(lines), len(other)) {
			t.Errorf("%s: %s: %s", format, l.results(), l.sentences())
			continue
		}
		call := l.messages[0]
		dated := strings.HasPrefix(format, "canboat") || format == "candump log"
		if call.Time.Equal(noon) != dated || string(call.Unsent()) != string(call.NMEA) {
			t.Errorf("%s: at %v, a plotter gets %s", format, call.Time, call.Unsent())
		}
	}
}

func TestLinesThatGiveNoMessage(t *testing.T) {
	for line, want := range map[string]string{
		"$PDGY,000000,3,,5,605,1,0":                     "other=1",
		"(1.5) can0 123#1122":                           "other=1",
		"(1.5) can0 31FB1004#003E706C00162902":          "other=1", // an error frame
		"(2026-01-05 12:00:00.1)  can0  18EA0A24  [0]":  "other=1",
		"2026-01-05T12:00:00Z,0,262656,0,255,2,01,02":   "other=1",
		"12:00:00.000 R 11FB1004 00 FF 70 70 00 00 00":  "malformed=1", // longer than a fast packet can be
		"12:00:00.000 R 11FB1004 01 70 70 70 00 00 00":  "fragment_dropped=1",
		"12:00:00.000 R 11FB1004":                       "too_short=1",
		"!PDGY,129039,4,43,255,605.355,EgiMDw7/":        "too_short=1",
		"!PDGY,x,4,43,255,605.355,EgiMDw7/":             "malformed=1",
		"$PCDIN,01F119,00000000,0F,2AAF00D1067414FF*00": "bad_checksum=1",
		"12:00:00 the receiver has restarted":           "unframed=1",
		"2026-01-05,1,129808,3,4,5,232001234":           "unframed=1",
		"70,00,16,29,02,28,64,7e":                       "unframed=1",
	} {
		if got := readLog(line + "\n").results(); got != want {
			t.Errorf("%s: %s", line, got)
		}
	}
}

func TestPacketsJoinOnlyWithTheirOwnFrames(t *testing.T) {
	elsewhere := bustest.Report(244001234, 5, &geo.Point{Lat: -33, Lon: 151})
	fromAnother := elsewhere
	fromAnother.Source = 9
	onOtherBus := elsewhere.Lines("candump log", 0)
	for i := range onOtherBus {
		onOtherBus[i] = strings.Replace(onOtherBus[i], "can0", "can1", 1)
	}
	want := readLog(whole(report), whole(elsewhere)).sentences()
	for name, pair := range map[string][2][]string{
		"source":   {frames(report, 0), frames(fromAnother, 0)},
		"sequence": {frames(report, 0), frames(elsewhere, 1)},
		"bus":      {report.Lines("candump log", 0), onOtherBus},
	} {
		var lines []string
		for i := range pair[0] {
			lines = append(lines, pair[0][i], pair[1][i])
		}
		if l := readLog(lines...); l.sentences() != want || l.results() != "ok=8" {
			t.Errorf("by %s: %s: %s", name, l.results(), l.sentences())
		}
	}
}

func TestFramesMayComeTwiceOrOutOfOrder(t *testing.T) {
	f := frames(report, 3)
	l := readLog(f[0], f[0], f[2], f[1], f[1], f[3])
	if l.sentences() != readLog(whole(report)).sentences() || l.results() != "ok=6" {
		t.Errorf("%s: %s", l.results(), l.sentences())
	}
}

// A message made of two ships' frames would put a ship, or a beacon, where it is not.
func TestLostFramesNeverMixTwoShips(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var sent, lines []string
	for i := range 2000 {
		m := bustest.Report(232000000+uint32(i), 0, &geo.Point{Lat: random.Float64() * 80, Lon: random.Float64() * 170})
		sent = append(sent, whole(m))
		for _, frame := range frames(m, i%8) {
			if random.IntN(10) > 0 {
				lines = append(lines, frame)
			}
		}
	}
	genuine, l := readLog(sent...).sentences(), readLog(lines...)
	for _, m := range l.messages {
		if !strings.Contains(genuine, string(m.NMEA[:len(m.NMEA)-len("*00")])) {
			t.Fatalf("%s was never sent", m.NMEA)
		}
	}
	joined := 4 * len(l.messages)
	if want := fmt.Sprintf("ok=%d fragment_dropped=%d", joined, len(lines)-joined); l.results() != want || len(l.messages) < 1200 {
		t.Errorf("%s, want %s", l.results(), want)
	}
}

func TestACutNeverCostsAnAlertOrInventsAFact(t *testing.T) {
	for name, c := range map[string]struct {
		bustest.Message
		shortest int
	}{
		"DSC":           {sinking.Message(), 1},
		"man overboard": {fell.Message(), 6},
		"beacon report": {bustest.Report(beacon, sim.StatusActive, solent), 5},
		"beacon text":   {bustest.SafetyText(beacon, "MOB ACTIVE"), 5},
	} {
		for length := c.shortest; length <= len(c.Data); length++ {
			l := readLog(cut(c.Message, length).Lines("actisense", 0)...)
			if len(l.messages) != 1 || l.messages[0].Signal.Level < alert.Suspect {
				t.Fatalf("%s cut to %d bytes: %s %s", name, length, l.results(), l.levels())
			}
			record := parse(t, l.messages[0].AppendJSON(nil))
			for key, truth := range (fields{"lat": solent.Lat, "lon": solent.Lon, "persons": 12.0}) {
				if record[key] != nil && !same(record[key], truth) {
					t.Errorf("%s cut to %d bytes: %v", name, length, record)
				}
			}
		}
	}
}

func TestALineCutAnywhereAfterTheCallerStillAlarms(t *testing.T) {
	for _, format := range bustest.GatewayFormats {
		text := strings.Join(sinking.Message().Lines(format, 0), "")
		for end := len(text) * 55 / 100; end < len(text); end++ {
			l := listen()
			l.hear(noon, text[:end])
			l.Tick(noon.Add(2 * time.Second))
			if len(l.messages) != 1 || l.messages[0].Signal.Level < alert.Suspect || l.messages[0].Subject().MMSI != yacht {
				t.Fatalf("%s %q: %s %s", format, text[:end], l.results(), l.sentences())
			}
			l.hear(noon.Add(9*time.Second), text[end:])
			l.Close()
			if !strings.HasSuffix(l.sentences(), "06,0012") {
				t.Fatalf("%s %q, and then the rest: %s", format, text[:end], l.sentences())
			}
		}
	}
}

func TestAnUnfinishedAlertComesBeforeWhatFollowsIt(t *testing.T) {
	over := fell
	over.Status = 'V'
	l := readLog(slices.Concat(frames(fell.Message(), 0)[:5], frames(over.Message(), 1))...)
	if got := l.sentences(); !strings.HasPrefix(got, "$IIMOB,FAB12,A,") || len(l.messages) != 2 {
		t.Error(got)
	}
}

func TestUnfinishedPacketsAreLimited(t *testing.T) {
	l := listen()
	l.hear(noon, frames(sinking.Message(), 0)[:2]...)
	for source := range byte(100) {
		m := report
		m.Source = source
		l.hear(noon, frames(m, 0)[0])
	}
	if l.levels() != "distress" || l.results() != "ok=2 fragment_dropped=84" {
		t.Errorf("%s: %s", l.results(), l.levels())
	}
	l.Tick(noon.Add(31 * time.Second))
	if l.results() != "ok=2 fragment_dropped=100" {
		t.Error(l.results())
	}

	untimed := listen()
	untimed.hear(time.Time{}, frames(sinking.Message(), 0)[0], strings.Repeat("12:00:00.000 R 09F80100 00\n", 2001))
	if untimed.levels() != "distress" {
		t.Errorf("in a log without times: %s", untimed.results())
	}
}

func TestDatagramsNeedNoLineEndsAndMaySplitALine(t *testing.T) {
	want := readLog(whole(sinking.Message()), whole(report)).sentences()
	for _, format := range bustest.GatewayFormats {
		lines := slices.Concat(sinking.Message().Lines(format, 0), report.Lines(format, 0))
		bare := listen()
		for _, line := range lines {
			bare.Datagram([]byte(strings.TrimSpace(line)), noon)
		}
		if format == "actisense" || format == "ikonvert" { // nothing shows where these lines end
			bare.Tick(noon.Add(2 * time.Second))
		}
		before := bare.sentences()
		bare.Close()
		if before != want || bare.sentences() != want {
			t.Errorf("%s without line ends: %s", format, bare.sentences())
		}
		text := strings.Join(lines, "")
		for at := range text {
			split := listen()
			split.Datagram([]byte(text[:at]), noon)
			split.Datagram([]byte(text[at:]), noon)
			if split.sentences() != want {
				t.Fatalf("%s split after %q: %s", format, text[:at], split.sentences())
			}
		}
	}
}

func TestAWrongChecksumLeavesOnlyDistressAndMakesItDoubtful(t *testing.T) {
	for _, format := range []string{"seasmart", "miniplex"} {
		damage := func(m bustest.Message) *listener {
			lines := m.Lines(format, 0)
			lines[0] = lines[0][:len(lines[0])-len("00\r\n")] + "ZZ\r\n"
			return readLog(lines...)
		}
		call := damage(sinking.Message())
		if call.levels() != "suspect" || call.messages[0].Warnings != ingest.BadChecksum {
			t.Errorf("%s: %s", format, call.sentences())
		}
		over := bustest.Overboard{Status: 'V', Vessel: yacht}
		for _, m := range []bustest.Message{report, over.Message()} {
			if l := damage(m); len(l.messages) > 0 || !strings.HasPrefix(l.results(), "bad_checksum=") {
				t.Errorf("%s: %s: %s", format, l.results(), l.sentences())
			}
		}
	}
}

func TestTranslationsLeaveRealSentencesAlone(t *testing.T) {
	voyage := sim.Voyage(yacht, "ALPHA", "MAAA").Fragments(1)
	translated := bustest.Message{PGN: 129794, Data: append(slices.Clone(report.Data[:5]), make([]byte, 70)...)}
	l := readLog(voyage[0], whole(translated), whole(fell.Message()), voyage[1])
	if l.results() != "ok=4" || l.messages[2].MOB != nil || string(l.messages[2].AIS.AppendName(nil)) != "ALPHA" {
		t.Errorf("%s: %s", l.results(), l.sentences())
	}
}

func TestOrdinaryTrafficAllocatesNothing(t *testing.T) {
	for _, format := range bustest.GatewayFormats {
		other := bustest.Message{PGN: 129029, Data: make([]byte, 43)}
		text := []byte(strings.Join(slices.Concat(report.Lines(format, 0), other.Lines(format, 0)), ""))
		messages := 0
		stream := ingest.NewDecoder("", new(ingest.Counts), func(*ingest.Message) { messages++ }).NewStream()
		if allocations := testing.AllocsPerRun(100, func() { stream.Write(text, noon) }); allocations > 0 || messages != 101 {
			t.Errorf("%s: %v allocations, %d messages", format, allocations, messages)
		}
	}
}

func BenchmarkGateway(b *testing.B) {
	for _, format := range bustest.GatewayFormats {
		b.Run(format, func(b *testing.B) {
			text := []byte(strings.Join(report.Lines(format, 0), ""))
			stream := ingest.NewDecoder("", new(ingest.Counts), func(*ingest.Message) {}).NewStream()
			for b.Loop() {
				stream.Write(text, noon)
			}
		})
	}
}
