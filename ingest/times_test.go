package ingest

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/sim"
)

var (
	alphaList = fmt.Sprintf("[%q, %q]", strings.TrimSpace(alpha[0]), strings.TrimSpace(alpha[1]))
	// timedLines each hold one message that was received at noon.
	timedLines = []string{
		`{"class":"AIS","rxtime":"20260105120000","nmea":["` + ship + `"]}`,
		`{"rxtime": "20260105115959", "nmea": ` + alphaList + `, "rxuxtime": 1767614400.0, "shipname": "A!$\\B"}`,
		`{"toa":1767614400,"ppm":null,"nmea":["` + ship + `"],"timestamp":"2001-01-01T00:00:00Z"}`,
		` ,{"rxuxtime":null,"rxtime":"20260105120000","nmea":["` + ship + `"]},`,
		`{"encodetime":"20260105130000","msgs":[{"rxtime":"20260105120000","nmea":["` + ship + `"]}]}`,
		`ais/data {"time":"2026-01-05T12:00:00Z","text":"` + strings.TrimSpace(yacht.Alert()) + `","nmea":["` + ship + `"]}`,
		`2026-01-05T12:00:00Z pi: {"nmea":["` + ship + `"]}`,
		`{"payload":{"raw":"` + strings.ReplaceAll(ship, ">", `\u003e`) + `\r\n"},"timestamp":1767614400000}`,
		fmt.Sprintf(`{"time":1767610000,"line":%q}`, tag("c:1767614400")+ship),
		`{"rxtime":"20260105120000","nmea":["` + ship,
		ship + " ( MSG: 1, REPEAT: 0, MMSI: 232001234, ppm: 1.5, timestamp: 20260105120000)",
		ship + ",2026-01-05 12:00:00",
		ship + ";05/01/2026 12:00:00 UTC",
		`"` + ship + `","2026-01-05T12:00:00Z"`,
		ship + "\t1767614400",
		"Jan 05 13:00:00 2026-01-05T12:00:00.000Z server:events [ '" + ship + "' ]",
	}
)

func TestLinesKeepTheirTimeLive(t *testing.T) {
	for _, line := range timedLines {
		b := newBench()
		b.NewStream().Datagram([]byte(line), noon.Add(time.Hour))
		if len(b.messages) != 1 || !b.messages[0].Time.Equal(noon) || strings.Contains(b.results(), " ") {
			t.Errorf("%s gave %q, %s", line, b.texts(), b.results())
		}
	}
}

func TestReadingATimeAllocatesNothing(t *testing.T) {
	gps := sim.Sentence("$GPRMC,120000,A,,,,,,,050126,,")
	log := []byte(gps + ship + "\n" + strings.Join(timedLines, "\n") + "\n")
	stream := NewDecoder("", new(Counts), func(*Message) {}).NewStream()
	if allocations := testing.AllocsPerRun(10, func() { stream.Write(log, time.Time{}) }); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestABaseStationsClockIsNoTimeOfReception(t *testing.T) {
	b := decodeLog(`{"type":4,"timestamp":"2026-01-05T12:00:00Z","nmea":["` + ship + `"]}`)
	if len(b.messages) != 1 || !b.messages[0].Time.IsZero() {
		t.Errorf("got %q", b.texts())
	}
}

func TestTheGPSDatesALogWithNoOtherTime(t *testing.T) {
	fix, void := sim.Sentence("$GPRMC,120000.00,A,,,,,,,050126,,,A"), sim.Sentence("$GPRMC,000012,V,,,,,,,010120,,,N")
	for name, c := range map[string]struct {
		before string
		want   time.Time
	}{
		"RMC":                        {fix, noon},
		"ZDA, whose zone is no part": {sim.Sentence("$GNZDA,120000.50,05,01,2026,-02,00"), noon.Add(time.Second / 2)},
		"ZDA with a short year":      {sim.Sentence("$GPZDA,120000,5,1,26,,"), noon},
		"its own time comes first":   {fix + sim.Tag("n", noon.Add(time.Hour)), noon.Add(time.Hour)},
		"not without a fix":          {before: void + sim.Sentence("$GPZDA,000012,01,01,2020,,")},
		"not the start of GPS time":  {before: sim.Sentence("$GPRMC,000012,A,,,,,,,060180,,")},
		"not a damaged sentence":     {before: strings.Replace(fix, "12", "13", 1)},
		"not a GPS that has stopped": {before: fix + strings.Repeat(ship+"\n", gpsClockSentences)},
	} {
		messages := decodeLog(c.before + ship).messages
		if got := messages[len(messages)-1].Time; !got.Equal(c.want) {
			t.Errorf("%s: got %v", name, got)
		}
	}
	live, arrival := newBench(), noon.Add(time.Hour)
	live.NewStream().Datagram([]byte(fix+ship), arrival)
	if got := live.messages[0].Time; !got.Equal(arrival) {
		t.Errorf("live, the GPS overruled the arrival: %v", got)
	}
}

// FuzzWrappers holds that nothing around a sentence, in JSON or not, costs the next line.
func FuzzWrappers(f *testing.F) {
	for _, line := range timedLines {
		f.Add(line)
	}
	f.Add(`{"protocol":"dsc","station":"n","expanded":true,"nmea":["$CDDSC,1","$CDDSE,1"]}`)
	f.Fuzz(func(t *testing.T, line string) {
		b := decodeLog(line + "\n" + line + "\n" + ship)
		if len(b.messages) == 0 || string(b.messages[len(b.messages)-1].NMEA) != ship {
			t.Errorf("the last sentence was lost: %s", b.results())
		}
	})
}
