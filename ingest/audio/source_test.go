package audio

import (
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/ingest/audio/internal/modem"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/inputtype"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/inputtest"
)

const testRate = 8000

var casualty = sim.Casualty{MMSI: 235001234, Nature: sim.Sinking, At: &geo.Point{Lat: 50.5125, Lon: -1.2575}}

func alertSound() []float32 {
	return sim.VHF(testRate).Audio(casualty.AlertSymbols().Slots(nil).Bits())
}

func runConfig(t *testing.T, settings config) *inputtest.Input {
	settings.Rate, settings.Band = testRate, "vhf"
	return inputtest.Run(t, testkit.Must(settings.NewSource(inputtype.Env{})))
}

// radio stands in for a command, so that a test can run in fake time.
type radio struct {
	samples  chan []byte
	closed   chan struct{}
	openings testkit.Recorder[bool]
}

func startRadio(t *testing.T, squelch bool) (*radio, *inputtest.Input) {
	r := &radio{samples: make(chan []byte)}
	open := func() (feed, error) {
		r.closed = make(chan struct{})
		r.openings.Add(true)
		return r, nil
	}
	return r, inputtest.Run(t, &source{open: open, rate: testRate, band: modem.VHF, squelch: squelch, meter: meter{rate: testRate}})
}

func (r *radio) Read(into []byte) (int, error) {
	select {
	case data := <-r.samples:
		return copy(into, data), nil
	case <-r.closed:
		return 0, net.ErrClosed
	}
}

func (r *radio) Address() string                     { return "radio" }
func (r *radio) Stalled(time.Duration) (bool, error) { return true, errors.New("stalled") }
func (r *radio) Close()                              { close(r.closed) }

// play sends noise at a level around an offset, at so many samples a second.
func (r *radio) play(seconds, rate int, level, offset float64) {
	random := rand.New(rand.NewPCG(1, 1))
	samples := make([]float32, rate/4)
	for range 4 * seconds {
		for i := range samples {
			samples[i] = float32(random.NormFloat64()*level + offset)
		}
		r.samples <- sim.PCM(samples)
		time.Sleep(time.Second / 4)
	}
	synctest.Wait()
}

func expect(t *testing.T, in *inputtest.Input, reason, notice string) {
	t.Helper()
	status := in.Status()
	says := func(text, want string) bool { return strings.Contains(text, want) && (text == "") == (want == "") }
	if status.Up != (reason == "") || !says(status.Reason, reason) || !says(status.Notice, notice) {
		t.Fatalf("got %+v, want the reason %q and the notice %q", status, reason, notice)
	}
}

func TestLevelClippingAndDeadAudio(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		radio, in := startRadio(t, false)
		radio.play(2, testRate, 0.1, 0)
		expect(t, in, "", "")
		if audio := in.Status().Audio; *audio.LevelDBFS < -21 || *audio.LevelDBFS > -19 || !audio.LastCall.IsZero() {
			t.Errorf("got %+v at %v dBFS", audio, *audio.LevelDBFS)
		}

		radio.play(9, testRate, 0, 0.3)
		expect(t, in, "", "")
		radio.play(2, testRate, 0, 0.3)
		expect(t, in, "dead", "")
		radio.play(2, testRate, 2, 0)
		expect(t, in, "", "clipping")
		radio.play(61, testRate, 0.1, 0)
		expect(t, in, "", "")
	})
}

func TestAStalledFeedIsReopened(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		radio, in := startRadio(t, false)
		radio.play(1, testRate, 0.1, 0)
		time.Sleep(stallAfter + 3*time.Second)
		expect(t, in, "stalled", "")
		if len(radio.openings.All()) != 2 || in.Status().Audio.LevelDBFS != nil {
			t.Errorf("opened %d times, with %+v", len(radio.openings.All()), in.Status().Audio)
		}
		radio.play(1, testRate, 0.1, 0)
		expect(t, in, "", "")
	})
}

func TestASquelchMayBeSilentAndCutACallShort(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		radio, in := startRadio(t, true)
		time.Sleep(time.Minute)
		expect(t, in, "", "")
		radio.play(15, testRate, 0, 0)
		expect(t, in, "", "")

		for piece := range slices.Chunk(sim.PCM(alertSound()), 333) { // which cuts samples in two
			radio.samples <- piece
		}
		time.Sleep(squelchPause + time.Second)
		if got := in.Heard.All(); len(got) != 1 || time.Since(in.Status().Audio.LastCall) > time.Second || len(radio.openings.All()) != 1 {
			t.Errorf("heard %q, with %+v", got, in.Status().Audio)
		}
	})
}

func TestAHoldUpInTheMiddleOfACall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		radio, in := startRadio(t, false)
		sound := sim.PCM(alertSound())
		radio.samples <- sound[:len(sound)/2]
		time.Sleep(2 * time.Second)
		radio.samples <- sound[len(sound)/2:]
		radio.play(1, testRate, 0.1, 0)
		if got := in.Heard.All(); len(got) != 1 || sim.Sentence(got[0][:len(got[0])-3]) != got[0]+"\r\n" {
			t.Errorf("heard %q", got)
		}
	})
}

func TestAWrongRateIsAFault(t *testing.T) {
	for reason, rate := range map[string]int{"faster": 2 * testRate, "slower": testRate * 44100 / 48000} {
		synctest.Test(t, func(t *testing.T) {
			radio, in := startRadio(t, false)
			radio.play(32, rate, 0.1, 0)
			expect(t, in, reason, "")
		})
	}
}

func TestAudioOverUDP(t *testing.T) {
	for _, allow := range []string{"127.0.0.0/8", "192.0.2.0/24"} {
		in := runConfig(t, config{Address: "127.0.0.1:0", Allow: []netip.Prefix{netip.MustParsePrefix(allow)}})
		testkit.Eventually(t, "the socket", func() bool { return in.Status().Up })
		conn := testkit.Must(net.Dial("udp", in.Status().Address))
		defer conn.Close()
		testkit.Must(conn.Write([]byte{1})) // a stray byte
		testkit.Must(conn.Write(sim.PCM(alertSound())))
		if allow == "127.0.0.0/8" {
			testkit.Eventually(t, "the call", func() bool { return len(in.Heard.All()) == 1 })
			continue
		}
		testkit.Eventually(t, "the refusal", func() bool {
			return in.Status().Dropped == 2 && strings.Contains(in.Status().Notice, "add it to allow")
		})
		in.Stop()
		if got := in.Heard.All(); len(got) > 0 {
			t.Errorf("heard %q from a sender that is not allowed", got)
		}
	}
}
