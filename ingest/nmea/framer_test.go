package nmea_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/ingest/nmea"
)

const overlong = "(overlong)"

type lines []string

func (l *lines) Line(line []byte) { *l = append(*l, string(line)) }
func (l *lines) Overlong()        { *l = append(*l, overlong) }

func TestLinesAreTheSameWhereverReadsCutThem(t *testing.T) {
	longest := strings.Repeat("x", nmea.MaxLine)
	text := "a\r\nb\nc\r\r\n" + longest + "\n" + longest + "x\r\n" + strings.Repeat(longest, 3) + "\n\x00\xff\nlast"
	want := lines{"a", "b", "c", "", longest, overlong, overlong, "\x00\xff", "last"}
	random := rand.New(rand.NewPCG(1, 1))
	for _, largestRead := range []int{1, 2, 7, 100, nmea.MaxLine + 1, len(text)} {
		var framer nmea.Framer
		var got lines
		for rest := []byte(text); len(rest) > 0; {
			n := min(len(rest), 1+random.IntN(largestRead))
			framer.Write(rest[:n], &got)
			if rest = rest[n:]; len(framer.Held()) > nmea.MaxLine {
				t.Fatalf("%d bytes are held", len(framer.Held()))
			}
		}
		if framer.Flush(&got); !slices.Equal(got, want) {
			t.Errorf("in reads of up to %d: %.12q", largestRead, got)
		}
	}
}

func TestADatagramNeedsNoLineEndAfterAWholeSentence(t *testing.T) {
	inJSON := `{"nmea":"` + call + `"}`
	for name, c := range map[string]struct{ datagrams, want []string }{
		"one each":               {[]string{call, call}, []string{call, call}},
		"its line end follows":   {[]string{call, "\r\n"}, []string{call}},
		"cut in the checksum":    {[]string{call[:len(call)-1], call[len(call)-1:]}, []string{call}},
		"a half stays behind":    {[]string{call + call[:9], call[9:]}, []string{call, call}},
		"with a trailer":         {[]string{call + ",1767607200"}, []string{call + ",1767607200"}},
		"in JSON":                {[]string{inJSON}, []string{inJSON}},
		"after an endless line":  {[]string{strings.Repeat("x", 5000), "xx", call}, []string{overlong, call}},
		"a TAG block is no line": {[]string{tag("s:north"), call}, []string{tag("s:north") + call}},
	} {
		var framer nmea.Framer
		var got lines
		for _, datagram := range c.datagrams {
			framer.Datagram([]byte(datagram), &got)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: %q", name, got)
		}
	}
}
