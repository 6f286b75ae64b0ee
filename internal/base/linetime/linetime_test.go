package linetime

import (
	"fmt"
	"testing"
	"time"
)

var ten = time.Date(2026, 1, 24, 10, 0, 0, 0, time.UTC)

// forms gives each text's distance from ten.
var forms = map[string]time.Duration{
	"2026-01-24T10:00:00Z ":                          0,
	"2026-01-24 10:00:00,123 INFO reader: ":          123 * time.Millisecond,
	"2026-01-24 10:00:00,1,":                         0,
	"2026-01-24 10:00:00,232001234,":                 0,
	"2026-01-24T11:00:00,500000000+01:00 ":           500 * time.Millisecond,
	"2026-01-24 07:00:00-03 ":                        0,
	"2026-01-24 07:00:00 -03 ":                       0,
	"2026-01-24 10:00:00 -72 dB ":                    0,
	"2026-01-24 10:00:00 -12.5 ":                     0,
	"2026-01-24 10:00:00 - ":                         0,
	"2026-01-24 10:00:00: ":                          0,
	"2026-01-24 11:00:00 CET ":                       0,
	"2026-01-24 10:00:00 WEST ":                      0,
	"NAV 2026/01/24 10:00:00.561 AIS ":               561 * time.Millisecond,
	"2026-01-24_10-00-00 ":                           0,
	`"2026-01-24","10:00:00","`:                      0,
	"2026.01.24 10:00:00:250 ":                       250 * time.Millisecond,
	"20260124_100000 ":                               0,
	"20260124100000250,":                             250 * time.Millisecond,
	"( MSG: 1, ppm: 1.5, timestamp: 20260124100000)": 0,
	"( MMSI: 972011234, timestamp: 1769248800.5)":    500 * time.Millisecond,
	"24-01-2026 10:00:00,":                           0,
	"24/01/2026 10:00;":                              0,
	"24.1.26 10.00.00\t":                             0,
	"1/24/2026 10:00:00 PM ":                         12 * time.Hour,
	"1/24/2026, 12:00:00\u202fAM ":                   -10 * time.Hour,
	"10:00:00 24/01/2026 ":                           0,
	"Sat, 24 Jan 2026 11:00:00 +0100 ":               0,
	"[24/Jan/2026:10:00:00 +0000] ":                  0,
	"24-JAN-26 10:00:00 ":                            0,
	"January 24, 2026 10:00:00 am ":                  0,
	"Sat Jan 24 2026 11:00:00 GMT+0100 ":             0,
	"Sat Jan 24 10:00:00 UTC 2026 ":                  0,
	"Sat 24 Jan 10:00:00 GMT 2026 ":                  0,
	"Sat Jan 24 03:00:00 MST 2026 ":                  0,
	"24/01/2026 10:00:00 p.m. ":                      12 * time.Hour,
	"Sat Jan  3 10:00:00 2026: ":                     -21 * 24 * time.Hour,
	"Jan 24 11:00:00 2026-01-24T10:00:00.000Z x [ '": 0,
	"Jan 24 11:00:00 2026-01-24 10:00:00 x ":         0,
	"2026-01-24 11:00:00 pi 2026-01-24T10:00:00Z ":   0,
	"\x1b[32m2026-01-24T10:00:00Z\x1b[0m ":           0,
	"192.168.1.20:10110 2026-01-24 10:00:00 ":        0,
	"1769248800000;N;":                               0,
	"1769248800,2026-01-24 11:00:00,":                0,
	"north,972011234,1769248800,":                    0,
}

func TestForms(t *testing.T) {
	for text, later := range forms {
		var r Reader
		if got := r.Find([]byte(text)); !got.Equal(ten.Add(later)) || r.Doubts != (Doubts{}) {
			t.Errorf("%q gave %v, %+v", text, got, r.Doubts)
		}
	}
}

func TestWhatIsNoTime(t *testing.T) {
	for text, want := range map[string]Doubts{
		"972011234,":              {},
		"( MMSI: 1073741823)":     {},
		"24 Jan 10:00:00 pi ais:": {NoDate: 1},
		"2320012340,":             {},
		"b1769248800,":            {},
		"0.1769248800 ":           {},
		"2026-02-30 10:00:00 ":    {},
		"2026-01-24 25:00:00 ":    {},
		"1970-01-01 00:00:12 ":    {NoDate: 1},
		"26-01-24 10:00:00 ":      {NoDate: 1},
		"Jan 24 10:00:00 pi ais:": {NoDate: 1},
		"05/01/2026 10:00:00 ":    {EitherOrder: 1},
	} {
		r := Reader{NotAfter: ten.AddDate(1, 0, 0)}
		if got := r.Find([]byte(text)); !got.IsZero() || r.Doubts != want {
			t.Errorf("%q gave %v, %+v", text, got, r.Doubts)
		}
	}
}

func TestWhatSettlesDayAndMonth(t *testing.T) {
	january, may := time.Date(2026, 1, 5, 10, 0, 0, 0, time.UTC), time.Date(2026, 5, 1, 10, 0, 0, 0, time.UTC)
	for name, c := range map[string]struct {
		reader  Reader
		earlier string
		want    time.Time
	}{
		"told day first":            {reader: Reader{Order: DayFirst}, earlier: "12/31/2025 10:00", want: january},
		"told month first":          {reader: Reader{Order: MonthFirst}, want: may},
		"an earlier day first":      {earlier: "31/12/2025 10:00", want: january},
		"an earlier month first":    {earlier: "04/30/2026 10:00", want: may},
		"arrival in January":        {reader: Reader{Arrived: january.Add(time.Hour)}, want: january},
		"arrival in May":            {reader: Reader{Arrived: may.Add(-time.Hour)}, want: may},
		"not an arrival in neither": {reader: Reader{Arrived: ten}},
		"not the same number twice": {earlier: "01/01/2026 10:00"},
	} {
		c.reader.Find([]byte(c.earlier))
		if got := c.reader.Find([]byte("05/01/2026 10:00")); !got.Equal(c.want) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestALiveLoggerMayWriteLocalTime(t *testing.T) {
	r := Reader{Arrived: ten.Add(time.Second).In(time.FixedZone("", -5*60*60))}
	for text, want := range map[string]time.Time{
		"2026-01-24 05:00:00":  ten,
		"2026-01-24 10:00:00":  ten,
		"2026-01-24 09:00:00":  ten.Add(-time.Hour),
		"2026-01-24 05:00:00Z": ten.Add(-5 * time.Hour),
	} {
		if got := r.Find([]byte(text)); !got.Equal(want) {
			t.Errorf("%s gave %v", text, got)
		}
	}
}

func TestTimesTakenAsUTCAreCounted(t *testing.T) {
	for text, want := range map[string]int{
		"2026-01-24 10:00:00":     1,
		"2026-01-24 10:00:00 CST": 1,
		"2026-01-24 10:00:00 UTC": 0,
		"20260124100000":          0,
		"1769248800":              0,
	} {
		var r Reader
		if got := r.Find([]byte(text)); !got.Equal(ten) || r.NoZone != want {
			t.Errorf("%s gave %v, and counted %d", text, got, r.NoZone)
		}
	}
}

// trailers gives the reader numbers that grow by step, and marks each that was taken for a time.
func trailers(r *Reader, first, step int64, count int) (taken string) {
	for i := range int64(count) {
		if r.Trailer(fmt.Append(nil, ",", first+i*step), true).IsZero() {
			taken += "-"
		} else {
			taken += "T"
		}
	}
	return taken
}

func TestANumberIsATimeOnlyIfItBehavesLikeOne(t *testing.T) {
	const minuteOfSamples, burstOfSamples = 60 * 48_000, 2 * 48_000
	now := ten.Unix()
	for name, c := range map[string]struct {
		first, step int64
		live, log   string
	}{
		"samples that read as 1997":      {864_000_000, minuteOfSamples, "-----", "-----"},
		"samples that read as 2017":      {1_500_000_000, minuteOfSamples, "-----", "-----"},
		"only two lines of samples":      {1_500_000_000, minuteOfSamples, "--", "--"},
		"a burst that reads as 2017":     {1_500_000_000, burstOfSamples, "--------", "--------"},
		"samples that pass through now":  {now - 2*minuteOfSamples, minuteOfSamples, "-----", "-----"},
		"samples that read as 2096":      {4_000_000_000, minuteOfSamples, "-", "-"},
		"a clock":                        {now, 2, "TTTTT", "TTTTT"},
		"a clock an hour late":           {now - 3600, 60, "TTTTT", "TTTTT"},
		"a clock of long ago":            {1_500_000_000, 2, "--TTT", "TTTTT"},
		"a few lines, each days apart":   {now - 9*secondsPerDay, 3 * secondsPerDay, "---", "TTT"},
		"milliseconds, each hours apart": {now * 1000, 7_200_000, "TTTTT", "TTTTT"},
	} {
		if got := trailers(&Reader{Arrived: ten}, c.first, c.step, len(c.live)); got != c.live {
			t.Errorf("%s, live: got %s", name, got)
		}
		ahead := Reader{NotAfter: ten.AddDate(1, 0, 0)}
		log := ahead
		trailers(&ahead, c.first, c.step, len(c.log))
		log.Learn(&ahead)
		if got := trailers(&log, c.first, c.step, len(c.log)); got != c.log {
			t.Errorf("%s, in a log: got %s", name, got)
		}
	}
}

func FuzzFind(f *testing.F) {
	for text := range forms {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var r Reader
		for _, at := range []time.Time{r.Find(text), r.Labelled(text), r.Trailer(text, true)} {
			if !at.IsZero() && (at.Year() < firstYear-1 || at.Year() > lastYear) {
				t.Errorf("got %v", at)
			}
		}
	})
}
