// Package inputtest runs one input by itself, for the tests of its transport.
package inputtest

import (
	"context"
	"log/slog"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// Ship is an ordinary position report, without a line end.
var Ship = strings.TrimSpace(sim.Report{MMSI: 232001234, At: &geo.Point{Lat: 50.5075, Lon: -1.2575}}.String())

// Input is a running input.
type Input struct {
	*ingest.Input
	// Heard has each message's sentences.
	Heard testkit.Recorder[string]
	// Stop returns when the input has stopped. The end of the test calls it too.
	Stop func()
	t    testing.TB
}

// Run starts an input. Each message is first given to the handlers, if there are any.
func Run(t testing.TB, source ingest.Source, handlers ...func(*ingest.Message)) *Input {
	in := &Input{Input: &ingest.Input{Name: "test", Source: source, Logger: slog.New(slog.DiscardHandler)}, t: t}
	in.Handle = func(m *ingest.Message) {
		for _, handle := range handlers {
			handle(m)
		}
		in.Heard.Add(string(m.NMEA))
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		in.Run(ctx)
	}()
	in.Stop = func() {
		cancel()
		<-done
	}
	t.Cleanup(in.Stop)
	return in
}

// Await gives the first status for which holds is true.
func (in *Input) Await(what string, holds func(ingest.InputStatus) bool) (status ingest.InputStatus) {
	in.t.Helper()
	testkit.Eventually(in.t, what, func() bool {
		status = in.Status()
		return holds(status)
	})
	return status
}

// IsUp is a condition for [Input.Await].
func IsUp(s ingest.InputStatus) bool { return s.Up }

// DownWith gives a condition for [Input.Await].
func DownWith(reason string) func(ingest.InputStatus) bool {
	return func(s ingest.InputStatus) bool { return !s.Up && strings.Contains(s.Reason, reason) }
}
