package logs

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/demo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

var stdin = []string{"-"}

func scenario(seconds int) string {
	var log strings.Builder
	for second := range seconds {
		log.WriteString(strings.Join(demo.Scenario(second, time.Unix(1767614400, 0)), ""))
	}
	return log.String()
}

func reading(data string) *Reader {
	return &Reader{Table: classify.Builtin(), Stdin: strings.NewReader(data), workClock: func() time.Duration { return 0 }}
}

// decoded gives the JSON lines of the paths, or of standard input.
func decoded(r *Reader, paths ...string) (string, error) {
	if len(paths) == 0 {
		paths = stdin
	}
	var lines []byte
	err := r.Each(paths, func(m *alert.Message) { lines = append(m.AppendJSON(lines), '\n') })
	return string(lines), err
}

func gzipped(text string) string {
	var data bytes.Buffer
	writer := gzip.NewWriter(&data)
	testkit.Must(io.WriteString(writer, text))
	_ = writer.Close()
	return data.String()
}

// zipped and tarred take names and contents in turn.
func zipped(files ...string) string {
	var data bytes.Buffer
	writer := zip.NewWriter(&data)
	for i := 0; i < len(files); i += 2 {
		testkit.Must(io.WriteString(testkit.Must(writer.Create(files[i])), files[i+1]))
	}
	_ = writer.Close()
	return data.String()
}

func tarred(files ...string) string {
	var data bytes.Buffer
	writer := tar.NewWriter(&data)
	for i := 0; i < len(files); i += 2 {
		_ = writer.WriteHeader(&tar.Header{Name: files[i], Size: int64(len(files[i+1]))})
		testkit.Must(io.WriteString(writer, files[i+1]))
	}
	_ = writer.Close()
	return data.String()
}

// from gives a log of one message, whose station tells where it was.
func from(station string) string {
	return sim.Tag(station, time.Unix(1767614400, 0)) + sim.Report{MMSI: 232001234}.String()
}

func TestTheWorkersKeepTheOrderHoweverTheLogWasSaved(t *testing.T) {
	log := scenario(5000)
	sequential := reading(log)
	want := testkit.Must(decoded(sequential))
	wide := testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(log))
	for name, saved := range map[string]string{"plain": log, "marked": "\uFEFF" + log, "UTF-16": wide, "gzip": gzipped(log), "both": gzipped(wide)} {
		var got bytes.Buffer
		r := reading(saved)
		r.Stdin = iotest.HalfReader(r.Stdin)
		testkit.Check(t, r.WriteJSON(&got, stdin, false))
		if got.String() != want || r.Tally.Messages != sequential.Tally.Messages || r.Tally.Total < 15_000 {
			t.Errorf("%s: %+v against %+v", name, r.Tally.Messages, sequential.Tally.Messages)
		}
	}
}

func TestFaultsAreReported(t *testing.T) {
	log, got := gzipped(scenario(5000)), new(bytes.Buffer)
	if err := reading(log[:len(log)/2]).WriteJSON(got, stdin, false); !errors.Is(err, io.ErrUnexpectedEOF) || got.Len() == 0 {
		t.Errorf("a cut file gave %d bytes and %v", got.Len(), err)
	}
	reader, closed := io.Pipe()
	reader.Close()
	if err := reading(log).WriteJSON(closed, stdin, false); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a closed output gave %v", err)
	}
}

func TestOurOwnRecordsAreReadBackUnchanged(t *testing.T) {
	at := time.Unix(1767614400, 0)
	yacht := sim.Casualty{MMSI: 232001234, Nature: sim.Sinking, At: &alert.Point{Lat: 50.5075, Lon: -1.2575}}
	archive := testkit.Must(decoded(reading(
		scenario(100) + sim.Voyage(232001234, `A!B\C$`, "MAAA").String() + sim.Tag(`"north"`, at) + yacht.Alert() + yacht.Expansion())))
	again := reading(archive)
	if got := testkit.Must(decoded(again)); got != archive || again.Tally.Sentences[ingest.Unframed].Load() != 0 {
		t.Errorf("got %d lines for %d:\n%s", strings.Count(got, "\n"), strings.Count(archive, "\n"), got[max(0, len(got)-2000):])
	}
	expandedOnly := archive[strings.LastIndex(archive, `{"time"`):]
	if got := testkit.Must(decoded(reading(expandedOnly))); !strings.HasSuffix(got, expandedOnly) {
		t.Errorf("an expanded call by itself gave %s", got)
	}
}

func TestARecordOfACallHeardAsSoundIsReadBackUnchanged(t *testing.T) {
	const (
		relayToArea   = `\t:audio repaired=2 from=002320001\$CDDSC,02,1520040305,12,12,00,1503000115,0958,2320012340,05,S,`
		relayFromShip = `\t:audio repaired=0 to=002320001\$CDDSC,20,2350098760,12,12,00,1503000115,0958,2320012340,05,R,`
	)
	for _, call := range []string{relayToArea, relayFromShip} {
		archive := testkit.Must(decoded(reading(call + "\n")))
		archive = strings.Replace(archive, `,"bad_tag_checksum"`, "", 1)
		if got := testkit.Must(decoded(reading(archive))); got != archive || !strings.Contains(got, `"origin":"audio"`) {
			t.Errorf("got  %swant %s", got, archive)
		}
	}
}

func TestTimesInOtherFormsOfJSON(t *testing.T) {
	report := strings.TrimSpace(sim.Report{MMSI: 232001234}.String())
	for _, form := range []string{
		`{"rxtime":{"value":"20260105100000","unit":""},"nmea":{"value":["SENTENCE"]}}`,
		`{"toa":0,"rxtime":"20260105100000","nmea":["SENTENCE"]}`,
	} {
		got := testkit.Must(decoded(reading(strings.Replace(form, "SENTENCE", report, 1))))
		if !strings.HasPrefix(got, `{"time":"2026-01-05T10:00:00`) {
			t.Errorf("%s gave %s", form, got)
		}
	}
}

func TestRecordsInOneJSONDocumentKeepTheirTimes(t *testing.T) {
	archive := testkit.Must(decoded(reading(scenario(100) + sim.Tag(`}"{`, time.Unix(1767614500, 0)) + sim.Report{MMSI: 1}.String())))
	records := strings.Split(strings.TrimSpace(archive), "\n")
	indented := func(documents ...string) string {
		var text bytes.Buffer
		for _, document := range documents {
			testkit.Check(t, json.Indent(&text, []byte(document+"\r\n"), "", "  "))
		}
		return text.String()
	}
	array := "[" + strings.Join(records, ",") + "]"
	for name, saved := range map[string]string{
		"as jq prints them":  indented(records...),
		"after a cut one":    "{\n  \"time\": \"20\n" + indented(records...),
		"an array":           array,
		"an indented array":  indented(array),
		"inside an envelope": `{"protocol":"jsonaiscatcher","receiver":{"version":1},"msgs":` + array + "}",
	} {
		if got, err := decoded(reading(saved)); got != archive || err != nil {
			t.Errorf("%s: %v\n%.600s", name, err, got)
		}
	}
}

func TestWhatRealProgramsPack(t *testing.T) {
	log, folder := scenario(20), t.TempDir()
	want := testkit.Must(decoded(reading(log)))
	testkit.Write(t, folder, "day", log)
	for _, script := range []string{
		"xz -c day", "bzip2 -c day", "zstd -c day", "zstd --long=27 < day", "zip -q - day | cat", "zip -q -Z bzip2 - day | cat",
		"tar c --format=v7 day", "tar c --format=pax day | xz", "tar c day | zstd",
		"head -3 day | xz; tail +4 day | xz", "head -3 day | bzip2; tail +4 day | bzip2", "head -3 day | zstd; tail +4 day | zstd",
	} {
		for _, program := range []string{"xz", "bzip2", "zstd", "zip", "tar"} {
			testkit.Program(t, program)
		}
		command := exec.Command(testkit.Program(t, "sh"), "-c", script)
		command.Dir = folder
		packed := string(testkit.Must(command.Output()))
		trickled := reading(packed)
		trickled.Stdin = iotest.OneByteReader(trickled.Stdin)
		if got, err := decoded(trickled); got != want || err != nil {
			t.Errorf("%s, in a pipe: %d bytes, %v", script, len(got), err)
		}
		if got, err := decoded(reading(""), testkit.Write(t, folder, "packed.txt", packed)); got != want || err != nil {
			t.Errorf("%s, in a file: %d bytes, %v", script, len(got), err)
		}
		for _, length := range []int{12, len(packed) / 4, len(packed) - 1} {
			if got, err := decoded(reading(packed[:length])); got != want && err == nil {
				t.Errorf("%s, cut at %d: messages were lost without a word", script, length)
			}
		}
	}
}

func TestArchives(t *testing.T) {
	const photo = "\x89PNG\r\n\x1a\n"
	a, b := from("a"), from("b")
	for name, c := range map[string]struct{ data, want, fault, skipped string }{
		"no line end between files": {data: tarred("1", strings.TrimSpace(a), "2", b), want: a + b},
		"one inside another":        {data: gzipped(tarred("x.zip", zipped("1.gz", gzipped(a)), "2", b)), want: a + b},
		"joined with cat":           {data: tarred("1", a) + tarred("2", b), want: a + b},
		"as macOS makes them":       {data: zipped("d/", "", "d/1", a, "__MACOSX/d/._1", "\x00\x05", "d/.DS_Store", "\x00"), want: a},
		"with a photograph":         {data: zipped("\x1b.png", photo, "1", a), want: a, skipped: "/?.png has no NMEA sentences: it seems to be a picture"},
		"with a damaged file":       {data: zipped("1.gz", gzipped(a)[:20], "2", b), want: b, fault: "/1.gz: it is cut short"},
		"with an unread archive":    {data: tarred("1", "Rar!\x1a\x07\x00", "2", b), want: b, fault: "a RAR archive"},
		"with no log":               {data: zipped("x.png", photo), fault: "no log in it", skipped: "picture"},
		"with nothing":              {data: zipped(), fault: "no log in it"},
		"a spreadsheet":             {data: zipped("[Content_Types].xml", "<x/>"), fault: "spreadsheet"},
		"too deep":                  {data: gzipped(gzipped(gzipped(gzipped(gzipped(gzipped(a)))))), fault: "more than 5 times"},
		"too wide a window":         {data: "\x28\xb5\x2f\xfd\x00\xa0\x01\x00\x00", fault: "128 MiB"},
	} {
		r := reading(c.data)
		got, err := decoded(r)
		if got != testkit.Must(decoded(reading(c.want))) || (err != nil) != (c.fault != "") || !strings.Contains(fmt.Sprint(err), c.fault) {
			t.Errorf("%s: %v\n%s", name, err, got)
		}
		if skipped := strings.Join(r.Tally.SkippedFiles, ""); (skipped != "") != (c.skipped != "") || !strings.Contains(skipped, c.skipped) {
			t.Errorf("%s: skipped %q", name, skipped)
		}
	}
}

func TestAnArchiveCannotHoldEndlessFiles(t *testing.T) {
	r := reading("")
	stored := &file{budget: r.newBudget(0)}
	r.afterRead, stored.budget.members = func() bool { return true }, maxMembers-1
	if err := r.read(stored.inner("x", strings.NewReader(tarred("1", "", "2", from("a"))))); !errors.Is(err, errTooManyMembers) {
		t.Errorf("got %v", err)
	}
}

// readSlowly reads a file on a computer that needs 50 ms for each piece that is unpacked, and counts its messages.
func readSlowly(data string, size int64) (messages int, err error) {
	var worked time.Duration
	r := reading("")
	r.workClock = func() time.Duration {
		worked += 50 * time.Millisecond
		return worked
	}
	r.handle, r.afterRead = func(*ingest.Message) { messages++ }, func() bool { return true }
	err = r.read(&file{name: "x", data: bufio.NewReader(strings.NewReader(data)), budget: r.newBudget(size)})
	return messages, err
}

// wavHeader starts 16-bit sound of any length, at 8,000 samples a second.
const wavHeader = "RIFF\x00\x00\x00\x00WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00\x40\x1f\x00\x00\x80\x3e\x00\x00\x02\x00\x10\x00data\x00\x00\x00\x00"

func TestAPackedFileGetsTimeInProportionToItsSize(t *testing.T) {
	const size = 4 << 20
	filled := func(text string) string { return strings.Repeat(text, size/len(text)) }
	for name, content := range map[string]string{
		"sentences":    filled(from("a")),
		"newlines":     filled("\n"),
		"lone tags":    filled(`\c:1*68\` + "\n"),
		"long junk":    filled(strings.Repeat("x", 1000) + "\n"),
		"empty blocks": filled(gzipped("")),
		"silence":      wavHeader + filled("\x00"),
		"a padded tar": tarred() + filled("\x00"),
	} {
		packed := gzipped(tarred("1", from("a"), "2", content))
		if messages, err := readSlowly(packed, int64(len(packed))); !errors.Is(err, errTooCostly) || messages == 0 {
			t.Errorf("%s: %d messages were kept, and the error is %v", name, messages, err)
		}
		if _, err := readSlowly(packed, 100<<20); err != nil {
			t.Errorf("%s, in a large file: %v", name, err)
		}
	}
	if _, err := readSlowly(filled(from("a")), 0); err != nil {
		t.Errorf("a feed that is not packed may run for ever, but gave %v", err)
	}
}

func TestAPackedRecordingIsCheckedOnlyNowAndThen(t *testing.T) {
	const seconds, bytesASecond = 600, 16_000
	r, checks := reading(gzipped(wavHeader+strings.Repeat("\x00", seconds*bytesASecond))), 0
	r.workClock = func() time.Duration {
		checks++
		return 0
	}
	testkit.Must(decoded(r))
	if checks == 0 || checks > seconds {
		t.Errorf("%d checks in %d seconds of sound", checks, seconds)
	}
}

func TestTheLayersOfAFileShareItsMemory(t *testing.T) {
	// wide is zstd with one plain block, which asks for the widest window that is allowed.
	wide := func(text string) string {
		block := binary.LittleEndian.AppendUint32(nil, uint32(len(text))<<3|1)[:3]
		return "\x28\xb5\x2f\xfd\x00\x88" + string(block) + text
	}
	a := wide(from("a"))
	if got, err := decoded(reading(tarred("1", a, "2", a, "3", a))); err != nil || strings.Count(got, "\n") != 3 {
		t.Errorf("one after another: %v\n%s", err, got)
	}
	runtime.GC()
	if _, err := decoded(reading(wide(wide(a)))); !errors.Is(err, errTooCostly) || !strings.Contains(err.Error(), "memory") {
		t.Errorf("one inside another: %v", err)
	}
}

func TestWorkIsTheProcessorsTime(t *testing.T) {
	b, giveUp := new(Reader).newBudget(0), time.Now().Add(time.Minute)
	for b.worked() < time.Millisecond {
		if time.Now().After(giveUp) {
			t.Fatal("a minute of work was not counted")
		}
	}
}

func TestALogOfWhichMuchWasNotUnderstoodSaysSo(t *testing.T) {
	good := strings.Repeat(from("a"), 100)
	for log, want := range map[string]string{
		good + strings.Repeat("PGN 129808 \x1b\n", 10): `(10 of 110 lines), so an alert may have been missed. One begins "PGN 129808 \x1b".`,
		from("a") + "$PCDIN,what,is,this\n":            `"$PCDIN,what,is,this"`,
		from("a") + strings.Repeat("x", 5000):          "longer than 4096",
		tarred("1", good+good, "2", from("a")+"?\n"):   "Much of standard input/2",
		"?\n??\n" + strings.Repeat(from("a"), 4):       `(2 of 6 lines), so an alert may have been missed. One begins "??".`,
		good + "!AIVDM,1,1,,A,13M@>l\n":                "",
		"# a comment\ntime,sentence\n" + from("a"):     "",
	} {
		r := reading(log)
		testkit.Must(decoded(r))
		if got := strings.Join(r.Tally.PartlyReadFiles, ""); (got == "") != (want == "") || !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAFileWithNoSentenceSaysWhatItSeems(t *testing.T) {
	for data, want := range map[string]string{
		"%PDF-1.7\n$*00\n" + strings.Repeat("x\n", 2000): "a PDF",
		"MMSI,BaseDateTime,LAT,LON\n232001234,":          "decoded positions",
		`{"class":"AIS","mmsi":232001234}`:               "JSON without",
		"<!DOCTYPE html><title>Sign in!</title>":         "a web page",
		strings.Repeat("\x00", 9000):                     "only zeros",
		"\x86\x18$\xfe\x06!\x98\x00":                     "wrong baud rate",
		"\x1b\x01\x03\x00\x10\xe7\x1b\x0a":               "Actisense EBL",
		"\x10\x27\xff\xff\xff\xffYDVR v04":               "Yacht Devices DAT",
		"\x07\x10\x03\x10\x02\x93\x13\x02":               "not in RAW mode",
		"\r\n \r\n":                                      "only blank lines",
		"# " + from("a"):                                 "other text",
		gzipped("Dear all\x1b,\nthe log follows."):       `other text, which starts "Dear all\x1b,"`,
	} {
		if _, err := decoded(reading(data)); !errors.Is(err, ErrNoSentences) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %s", data, err, want)
		}
	}
	for _, log := range []string{"", gzipped(""), sim.Sentence("$GPGLL,1"), "!AIVDM,1,1,,A,13M@>l", "\xd4\xc3\xb2\xa1\x00" + from("a")} {
		if _, err := decoded(reading(log)); err != nil {
			t.Errorf("%q: %v", log, err)
		}
	}
}

func TestAFolderIsReadOldestFirst(t *testing.T) {
	folder, want := t.TempDir(), ""
	testkit.Check(t, os.Mkdir(filepath.Join(folder, "day9"), 0o700))
	for _, name := range []string{"ais.log.10.gz", "ais.log.2.gz", "ais.log.1", "ais.log", "day9/x", "day10", "x.2026.01.05", "x.2026.01.12"} {
		testkit.Write(t, folder, name, from(name))
		want += from(name)
	}
	testkit.Write(t, folder, "README", "Logs from the roof.")
	testkit.Check(t, os.Symlink("ais.log", filepath.Join(folder, "current")))
	testkit.Check(t, os.Symlink(folder, filepath.Join(folder, "day9", "loop")))
	r := reading("")
	r.Output = testkit.Must(os.Stat(testkit.Write(t, folder, "out.json", from("out"))))
	if got, err := decoded(r, folder); got != testkit.Must(decoded(reading(want))) || err != nil || r.Tally.Skipped != 2 {
		t.Errorf("%v, skipped %q\n%s", err, r.Tally.SkippedFiles, got)
	}
	if _, err := decoded(reading(""), t.TempDir()); !errors.Is(err, ErrNoSentences) {
		t.Errorf("an empty folder gave %v", err)
	}
}

// FuzzFiles holds that a file that is not empty never gives nothing without a word.
func FuzzFiles(f *testing.F) {
	for _, seed := range []string{
		from("a"), gzipped(from("a")), zipped("1", from("a")), tarred("1", from("a")),
		"\xfd7zXZ\x00", "BZh91AY&SY", "\x28\xb5\x2f\xfd", "[\n {\n \"a\": [{}]\n }\n]",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data string) {
		r := reading(data)
		if _, err := decoded(r); err == nil && r.logsFound == 0 {
			t.Error("no log and no error")
		}
	})
}

// BenchmarkWriteJSON is for profiling, and makes the profile that guides the build.
func BenchmarkWriteJSON(b *testing.B) {
	log := strings.Repeat(strings.Join(testkit.BenchLog(), ""), 12)
	for b.Loop() {
		testkit.Check(b, reading(log).WriteJSON(io.Discard, stdin, false))
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*strings.Count(log, "\n")), "ns/sentence")
}
