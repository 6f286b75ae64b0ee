package logs

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/demo"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func scenario(seconds int) string {
	var log strings.Builder
	for second := range seconds {
		log.WriteString(strings.Join(demo.Scenario(second, time.Unix(1767614400, 0)), ""))
	}
	return log.String()
}

func zipped(text string) string {
	var data bytes.Buffer
	writer := gzip.NewWriter(&data)
	testkit.Must(io.WriteString(writer, text))
	_ = writer.Close()
	return data.String()
}

func TestTheWorkersKeepTheOrderHoweverTheLogWasSaved(t *testing.T) {
	log := scenario(5000)
	var want []byte
	var sequential Tally
	testkit.Check(t, Each(strings.NewReader(log), classify.Builtin(), &sequential, func(m *alert.Message) { want = append(m.AppendJSON(want), '\n') }))
	wide := testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(log))
	for name, saved := range map[string]string{"plain": log, "marked": "\uFEFF" + log, "UTF-16": wide, "gzip": zipped(log), "both": zipped(wide)} {
		var got bytes.Buffer
		var tally Tally
		testkit.Check(t, WriteJSON(&got, iotest.HalfReader(strings.NewReader(saved)), classify.Builtin(), false, &tally))
		if !bytes.Equal(got.Bytes(), want) || tally.Messages != sequential.Messages || tally.Total < 15_000 {
			t.Errorf("%s: %+v against %+v", name, tally.Messages, sequential.Messages)
		}
	}
}

func TestFaultsAreReported(t *testing.T) {
	log, got := zipped(scenario(5000)), new(bytes.Buffer)
	if err := WriteJSON(got, strings.NewReader(log[:len(log)/2]), classify.Builtin(), false, new(Tally)); !errors.Is(err, io.ErrUnexpectedEOF) || got.Len() == 0 {
		t.Errorf("a cut file gave %d bytes and %v", got.Len(), err)
	}
	reader, closed := io.Pipe()
	reader.Close()
	if err := WriteJSON(closed, strings.NewReader(log), classify.Builtin(), false, new(Tally)); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a closed output gave %v", err)
	}
}

// BenchmarkWriteJSON is for profiling, and makes the profile that guides the build.
func BenchmarkWriteJSON(b *testing.B) {
	log := strings.Repeat(strings.Join(testkit.BenchLog(), ""), 12)
	for b.Loop() {
		testkit.Check(b, WriteJSON(io.Discard, strings.NewReader(log), classify.Builtin(), false, new(Tally)))
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*strings.Count(log, "\n")), "ns/sentence")
}
