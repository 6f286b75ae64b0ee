package audio

import (
	"bytes"
	"encoding/binary"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// wavFile gives 16-bit samples after a header with no lengths, as a recorder writes to a pipe.
func wavFile(rate uint32, channels ...[]float32) []byte {
	var samples []float32
	for i := range slices.MaxFunc(channels, func(a, b []float32) int { return len(a) - len(b) }) {
		for _, channel := range channels {
			if i < len(channel) {
				samples = append(samples, channel[i])
			} else {
				samples = append(samples, 0)
			}
		}
	}
	file, count := []byte("RIFF\x00\x00\x00\x00WAVEfmt "), uint16(len(channels))
	for _, field := range []any{uint32(16), uint16(1), count, rate, rate * 2 * uint32(count), 2 * count, uint16(16)} {
		file = testkit.Must(binary.Append(file, binary.LittleEndian, field))
	}
	return slices.Concat(file, []byte("data\x00\x00\x00\x00"), sim.PCM(samples))
}

func messagesIn(t *testing.T, name string, file []byte) (messages []ingest.Message) {
	t.Helper()
	lines, err := OpenRecording(bytes.NewReader(file), name)
	testkit.Check(t, err)
	ingest.NewDecoder("", new(ingest.Counts), func(m *ingest.Message) {
		kept := *m
		kept.MoveTo(nil)
		messages = append(messages, kept)
	}).NewStream().Write(testkit.Must(io.ReadAll(lines)), time.Time{})
	return messages
}

func TestEachChannelAndBothBands(t *testing.T) {
	relay := sim.HF(testRate).Audio(casualty.RelaySymbols(2320001).Slots(nil).Bits())
	got := messagesIn(t, "a.wav", wavFile(testRate, relay, alertSound()))
	if len(got) != 2 || got[0].DSC.Kind != "distress" || got[1].DSC.Kind != "relay" || !got[0].Time.IsZero() {
		t.Errorf("two receivers gave %+v", got)
	}
	if got := messagesIn(t, "a.wav", wavFile(testRate, alertSound(), alertSound())); len(got) != 1 {
		t.Errorf("one receiver in stereo gave %d calls", len(got))
	}
}

func TestTheTimeComesFromTheName(t *testing.T) {
	file := wavFile(testRate, append(make([]float32, 2*testRate), alertSound()...))
	for _, name := range []string{
		"20260105-104200.wav", "gqrx_20260105_104200_156525000.wav", "19990101/2026-01-05T10-42-00Z.wav", "2026-01-05Z10-42-00.wav",
		"2026-01-05T11-42-00+0100.wav", "20260105T161200.5+05:30.wav", "20260106_004200+14.wav", "20260105T054200-0500_ch70.wav",
		"20260105-104200-01.wav", "20260105-104200-0001.wav", "20260105-104200-2187.wav",
	} {
		if got := messagesIn(t, name, file)[0].Time.UTC().Format(time.DateTime); got != "2026-01-05 10:42:02" {
			t.Errorf("%s gave %s", name, got)
		}
	}
	for _, name := range []string{"20261305-104200.wav", "120260105104200.wav", "-"} {
		if got := messagesIn(t, name, file)[0].Time; !got.IsZero() {
			t.Errorf("%s gave %s", name, got)
		}
	}
}

func TestWhatASentenceHasNoFieldFor(t *testing.T) {
	type s = sim.Symbols
	unknown, ship := sim.Casualty{Nature: 7, At: casualty.At}, sim.Identity(235009876)
	toArea := slices.Concat(s{102}, sim.Digits("1520040305"), s{112}, sim.Identity(2320001), s{112}, unknown.DistressSymbols(), s{127})
	slots := toArea.Slots(unknown.ExpansionSymbols())
	damaged, _ := sim.Copies(9)
	slots[damaged] ^= 1
	toShip := slices.Concat(s{120}, ship, s{112}, sim.Identity(2320001), s{112}, casualty.DistressSymbols(), s{117})
	got := messagesIn(t, "", wavFile(testRate, sim.VHF(testRate).Audio(append(slots.Bits(), toShip.Slots(nil).Bits()...))))
	if len(got) != 3 {
		t.Fatalf("got %+v", got)
	}
	if call := got[1].DSC; call.Sender.MMSI != 2320001 || !call.Position.Refined || call.Reception.Repaired != 1 {
		t.Errorf("the area call is %+v", call)
	}
	if fields := string(got[2].DSC.AppendFields(nil)); !strings.HasSuffix(fields, `"to":"235009876","origin":"audio","repaired":0`) {
		t.Errorf("the call to a ship has %s", fields)
	}
}

func TestOtherFormatsSayHowToConvert(t *testing.T) {
	muLaw := wavFile(testRate, alertSound())
	muLaw[20] = 7
	for _, c := range []struct{ name, file, want string }{
		{name: "a b.mp3", file: "ID3\x04\x00", want: "ffmpeg -i 'a b.mp3' -ar 24000 'a b.wav'"},
		{name: "a.mp3", file: "\xff\xfb\x90\x00\x00", want: "MP3"},
		{name: "a", file: "fLaC\x00", want: "FLAC"},
		{name: "a.m4a", file: "\x00\x00\x00\x20ftypM4A ", want: "MP4"},
		{name: "a.wav", file: string(muLaw), want: "-i a.wav -ar 24000 a-pcm.wav"},
		{name: "a.wav", file: string(wavFile(3000, nil)), want: "record at 4000 or more"},
	} {
		_, err := OpenRecording(strings.NewReader(c.file), c.name)
		if !IsRecording([]byte(c.file)) || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.name, err, c.want)
		}
	}
	for _, log := range []string{"\xff\xfb" + casualty.Alert(), "\xff\xfe!\x00A\x00I\x00", "ID3,time,sentence\n", ""} {
		if IsRecording([]byte(log)) {
			t.Errorf("the log %q was taken for sound", log)
		}
	}
}

func TestSpeechGivesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "speech.wav")
	words := strings.Repeat("Mayday, mayday, mayday. This is Example Petrel, two three five, sinking off the Needles. Over. ", 4)
	testkit.Check(t, exec.Command(testkit.Program(t, "espeak-ng"), "-w", path, words).Run())
	if got := messagesIn(t, path, testkit.Must(os.ReadFile(path))); len(got) > 0 {
		t.Errorf("got %+v", got)
	}
}

func TestCallsBetweenLongSilencesKeepTheirTimes(t *testing.T) {
	relay := sim.HF(testRate).Audio(casualty.RelaySymbols(2320001).Slots(nil).Bits())
	sound := make([]float32, 400*testRate)
	copy(sound[100*testRate:], relay)
	copy(sound[300*testRate:], alertSound())
	var times []string
	for _, m := range messagesIn(t, "20260105-100000.wav", wavFile(testRate, sound)) {
		times = append(times, m.Time.UTC().Format("15:04"))
	}
	if !slices.Equal(times, []string{"10:01", "10:05"}) {
		t.Errorf("got calls at %v", times)
	}
}
