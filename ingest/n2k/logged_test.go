package n2k_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit/bustest"
)

// loggedForms gives a message's lines in every format, and in the forms that only logs have.
func loggedForms(m bustest.Message) map[string][]string {
	envelope := append([]byte{0x93, 0x13, 4, byte(m.PGN), byte(m.PGN >> 8), byte(m.PGN >> 16), 255, 4, 0, 0, 0, 0, byte(len(m.Data))}, m.Data...)
	envelope = append(envelope, 0x55)
	forms := map[string][]string{
		"OpenCPN raw":             {fmt.Sprintf("$PCDIN,%d,%X\n", m.PGN, envelope)},
		"OpenCPN raw with source": {fmt.Sprintf("$PCDIN,%d,can0,%X\n", m.PGN, envelope)},
		"OpenCPN CSV":             {fmt.Sprintf("NMEA2000,%d,%X\n", m.PGN, envelope)},
		"OpenCPN monitor":         {fmt.Sprintf("NMEA2000,\"COM3, aft\",%d,\"% x \"\n", m.PGN, envelope)},
	}
	for _, format := range bustest.GatewayFormats {
		forms[format] = m.Lines(format, 1)
	}
	for _, line := range forms["candump screen"] {
		forms["candump -x"] = append(forms["candump -x"], strings.Replace(line, "can0", "can0  RX - -", 1))
		forms["candump -a"] = append(forms["candump -a"], strings.TrimRight(line, "\r\n")+"   '.!pp$..('\n")
		forms["no interface"] = append(forms["no interface"], strings.Replace(line, "can0", "", 1))
	}
	return forms
}

func TestAnyTimeMayStandBeforeAnyFormat(t *testing.T) {
	want := readLog(whole(sinking.Message())).sentences()
	layout := func(layout string) func(time.Time) string {
		return func(at time.Time) string { return at.Format(layout) }
	}
	for _, prefix := range []func(time.Time) string{
		func(at time.Time) string { return fmt.Sprint(at.UnixMilli(), ";A;") },
		func(at time.Time) string { return fmt.Sprint(at.UnixMilli(), ",") },
		func(at time.Time) string { return fmt.Sprintf("%d.%03d ", at.Unix(), at.UnixMilli()%1000) },
		func(at time.Time) string { return sim.Tag("mast", at) },
		layout("2006-01-02T15:04:05.000Z "), layout("2006-01-02Z15:04:05.000,"), layout("[2006-01-02 15:04:05.000] "),
		layout("2006-01-02 15:04:05.000,"), layout("2006-01-02 15:04:05.000;A;"),
		layout("02.01.2006 15:04:05.000\t"), layout("2006-01-02T15:04:05.000-0700 host gw[77]: "), layout("Jan 2 15:04:05 UTC 2006|"),
	} {
		for format, lines := range loggedForms(sinking.Message()) {
			var logged []string
			for i, line := range lines {
				logged = append(logged, prefix(noon.Add(time.Duration(i)*time.Millisecond))+line)
			}
			l := readLog(logged...)
			if l.sentences() != want || l.results() != fmt.Sprint("ok=", len(lines)) || !l.messages[0].Time.Equal(noon) {
				t.Errorf("%s, as in %q: %s: %s", format, logged[0], l.results(), l.sentences())
			}
		}
	}
}

func TestACanboatLineIsNeverReadFromItsMiddle(t *testing.T) {
	_, untimed, _ := strings.Cut(whole(sinking.Message()), ",")
	for stamp, want := range map[string]string{"0,": "ok=1", "12,": "ok=1", ",": "unframed=1", "": "unframed=1"} {
		if got := readLog(stamp + untimed).results(); got != want {
			t.Errorf("behind %q: got %s, want %s", stamp, got, want)
		}
	}
}

func TestAnActivationTimeInWholeSeconds(t *testing.T) {
	for want, m := range map[string]bustest.Message{
		",A,100000,": with(fell.Message(), 6, 0xa0, 0x8c, 0, 0),
		",A,100001,": with(fell.Message(), 6, 0x10, 0x51, 0x75, 0x15),
		",A,000003,": with(with(fell.Message(), 6, 0xa0, 0x8c, 0, 0), 11, 0xe9, 0x4f), // with a date, the usual unit is believed
	} {
		if got := readLog(whole(m)).sentences(); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestARescueAircraft(t *testing.T) {
	aircraft := with(with(bustest.Report(111232501, 0, solent), 14, 0x5c, 0x3d, 0x69, 0x02), 21, 0x30, 0x75, 0, 0)
	aircraft.PGN = 129798
	l := readLog(frames(aircraft, 0)...)
	if len(l.messages) != 1 {
		t.Fatal(l.results())
	}
	got := string(l.messages[0].AppendJSON(nil))
	for _, want := range []string{`"type":9`, `"alt":300,"speed":120,`, `"lon":-1.257500,"lat":50.507500,"course":90.0`} {
		if !strings.Contains(got, want) {
			t.Errorf("no %s in %s", want, got)
		}
	}
}
