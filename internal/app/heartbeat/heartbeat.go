// Package heartbeat calls a dead man's switch for as long as the station is ready.
// The switch, which is elsewhere, raises the alarm when the calls stop.
package heartbeat

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"sync"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/post"
)

// Each of these three is cut to the heartbeat's own interval, if that is shorter.
const (
	// readyFor keeps a station that is only ready for moments, or that keeps restarting, from passing as well.
	readyFor = 10 * time.Second
	// faultyFor keeps an input that reconnects from raising the alarm.
	faultyFor  = 2 * time.Minute
	retryAfter = 15 * time.Second
)

const callTimeout = 10 * time.Second

// Status is how the heartbeat fares.
type Status struct {
	// LastSent is when the switch last took a call that said all is well.
	LastSent time.Time `json:"last_sent,omitzero"`
	// Failing is set if the last call did not get through.
	Failing bool `json:"failing,omitempty"`
	// Reason says why the switch is not hearing from the station.
	Reason   string `json:"reason,omitempty"`
	Failures uint64 `json:"failures"`
}

// Sender makes the calls. One goroutine calls Tick, and any may call Status.
type Sender struct {
	Logger *slog.Logger
	// Dial is nil for the real network.
	Dial promconfig.DialContextFunc

	settings *Settings
	client   *http.Client
	// steadySince is when ready last changed.
	steadySince time.Time
	// called is the address of the last call, and nextCall when it is due again. A call to the other address goes at once.
	called   promconfig.Secret
	nextCall time.Time

	mu       sync.Mutex
	ready    bool
	lastSent time.Time
	lastErr  error
	failures uint64
}

// Tick makes a call if one is due. It is to run about once a second, with the settings that are in force.
func (s *Sender) Tick(ctx context.Context, current *Settings, ready bool) {
	now := time.Now()
	if current != s.settings {
		s.Close()
		s.settings, s.nextCall = current, time.Time{}
	}
	if ready != s.ready || s.steadySince.IsZero() {
		s.steadySince = now
	}
	s.mu.Lock()
	s.ready = ready
	s.mu.Unlock()

	address, steadyFor := current.URL, readyFor
	if !ready {
		address, steadyFor = current.FailURL, faultyFor
	}
	isSteady := now.Sub(s.steadySince) >= min(steadyFor, current.Every)
	isDue := address != s.called || !now.Before(s.nextCall)
	if address == "" || !isSteady || !isDue {
		return
	}

	err := s.call(ctx, address)
	if ctx.Err() != nil {
		return // being stopped is no fault of the switch
	}
	pause := current.Every
	if err != nil {
		pause = min(pause, retryAfter)
	}
	// Half a tick early, so that a tick's jitter does not put each call off by a whole one.
	s.called, s.nextCall = address, now.Add(pause-time.Second/2)
	s.record(ready, err)
}

func (s *Sender) call(ctx context.Context, address promconfig.Secret) error {
	if s.client == nil {
		client, err := s.settings.NewHTTPClient("heartbeat", s.Dial)
		if err != nil {
			return err
		}
		s.client = client
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	target := settings.CheckedURL(address)
	answer, err := post.Ask(ctx, s.client, post.Request{URL: target})
	if err != nil {
		return err
	}
	if excuse := excuseIn(answer); excuse != "" {
		return fmt.Errorf("%s answered, but did not count the call: %s", target.Host, excuse)
	}
	return nil
}

// excuseIn finds a no in an answer whose status is success: healthchecks.io's, or Uptime Kuma's. It gives "" if there is none.
func excuseIn(answer []byte) string {
	var kuma struct {
		OK *bool `json:"ok"`
	}
	switch {
	case bytes.HasPrefix(answer, []byte("OK (not found)")):
		return "the check was not found, so check url"
	case bytes.HasPrefix(answer, []byte("OK (rate limited)")):
		return "it is rate limited, so raise every"
	case json.Unmarshal(answer, &kuma) == nil && kuma.OK != nil && !*kuma.OK:
		return "the monitor is unknown or paused, so check url"
	}
	return ""
}

func (s *Sender) record(ready bool, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case err != nil && s.lastErr == nil:
		s.Logger.Error("the heartbeat cannot be sent", "reason", err)
	case err == nil && s.lastErr != nil:
		s.Logger.Info("the heartbeat gets through again")
	}
	s.lastErr = err
	if err != nil {
		s.failures++
	} else if ready {
		s.lastSent = time.Now().UTC()
	}
}

// Status never waits for a call.
func (s *Sender) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	status := Status{LastSent: s.lastSent, Failing: s.lastErr != nil, Failures: s.failures}
	if s.lastErr != nil {
		status.Reason = s.lastErr.Error()
	} else if !s.ready {
		status.Reason = "held back while the station is not ready"
	}
	return status
}

// Close drops the connection to the switch. It is for the goroutine that calls Tick.
func (s *Sender) Close() {
	if s.client != nil {
		s.client.CloseIdleConnections()
		s.client = nil
	}
}
