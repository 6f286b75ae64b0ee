package ingest

import (
	"context"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// scripted is a source whose reads a test scripts.
type scripted struct {
	data   chan string
	opened chan time.Time
}

func (p scripted) Receive(ctx context.Context, link *Link) error {
	p.opened <- time.Now()
	link.Opened("port")
	return transportLink{Link: link}.ReadStream(ctx, func(buffer []byte) (int, error) {
		select {
		case text := <-p.data:
			return copy(buffer, text), nil
		case <-time.After(TickEvery):
			return 0, nil
		}
	}, 256, "wrong baud")
}

func runInput(t *testing.T, in *Input) {
	in.Logger = slog.New(slog.DiscardHandler)
	if in.Handle == nil {
		in.Handle = func(*Message) {}
	}
	done := make(chan struct{})
	t.Cleanup(func() { <-done })
	go func() {
		defer close(done)
		in.Run(t.Context())
	}()
}

func TestSilenceAndNoiseShowUntilASentenceComes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source, quiet := scripted{make(chan string), make(chan time.Time, 99)}, scripted{nil, make(chan time.Time, 99)}
		in, radio := &Input{Source: source, SilentAfter: time.Minute}, &Input{Source: quiet}
		runInput(t, in)
		runInput(t, radio)
		expect := func(reason string) {
			t.Helper()
			synctest.Wait()
			if status := in.Status(); status.Up != (reason == "") || !strings.Contains(status.Reason, reason) {
				t.Fatalf("want %q, got %+v", reason, status)
			}
		}
		time.Sleep(59 * time.Second)
		expect("")
		time.Sleep(2 * time.Minute)
		if expect("silent"); len(source.opened) != 3 {
			t.Errorf("opened %d times", len(source.opened))
		}
		source.data <- ship + "\n"
		expect("")
		source.data <- strings.Repeat("\xf0\x9c", 200) + "\n"
		expect("wrong baud")
		source.data <- ship + "\n"
		expect("")
		if time.Sleep(time.Hour); !radio.Status().Up || len(quiet.opened) != 1 {
			t.Errorf("an input without silent_after: %+v", radio.Status())
		}
	})
}

func TestAGatewaysOwnChatterIsNoSignOfLife(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := scripted{make(chan string), make(chan time.Time, 99)}
		in := &Input{Source: source, SilentAfter: time.Minute}
		runInput(t, in)
		const fromBus = "!PDGY,129025,2,3,255,1.0,AAAAAAAAAAA="
		for _, step := range []struct {
			line    string
			seconds int
			reason  string
		}{
			{"$PDGY,000000,,,,,,", 5, "not on an NMEA 2000 network"},
			{"$PDGY,000000,,,,,,*26", 5, "not on an NMEA 2000 network"}, // a multiplexer may add a checksum
			{"$PDGY,000000,3,,5,605,1,0", 30, ""},
			{"$PDGY,000000,3,,5,605,1,0", 30, "silent"},
			{fromBus, 1, ""},
			{"$PDGY,000000,,,,,,\r\n" + fromBus, 70, ""},
			{"2026-01-05T12:00:00Z,0,262386,0,0,2,01,02\r\n(1.5) can0 20000004#0004000000000000", 70, "silent"},
			{fromBus, 1, ""},
			{strings.Repeat("\x10\x02\x93\x13\x02\x01\xf8\x01\x10\x03", 9), 5, "not in RAW mode"},
		} {
			for range step.seconds {
				source.data <- step.line + "\r\n"
				time.Sleep(time.Second)
			}
			synctest.Wait()
			if status := in.Status(); status.Up != (step.reason == "") || !strings.Contains(status.Reason, step.reason) {
				t.Fatalf("after %q: want %q, got %+v", step.line, step.reason, status)
			}
		}
	})
}
