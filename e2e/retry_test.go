//go:build linux

package e2e

import (
	"encoding/xml"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// serveHook gives a webhook that answers as handler does, and records nothing.
func serveHook(t *testing.T, handler http.HandlerFunc) *testkit.Webhook {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return &testkit.Webhook{URL: server.URL}
}

func TestAfterAnOutageTheLastWordIsTheNewest(t *testing.T) {
	t.Parallel()
	hook, capHook := testkit.NewWebhook(t), testkit.NewWebhook(t)
	hook.AnswerAll(http.StatusServiceUnavailable)
	capHook.AnswerAll(http.StatusServiceUnavailable)
	s := start(t, toWebhook(hook, "")+"- {name: cap, type: webhook, format: cap, url: '"+capHook.URL+"'}")
	s.send(beacon(mob), sim.SafetyText(mob, "MOB OFF"), beacon(mob))
	s.await(`sink_pending{sink="rcc"}`, 3)
	s.await(`sink_pending{sink="cap"}`, 3)
	hook.AnswerAll(http.StatusOK)
	capHook.AnswerAll(http.StatusOK)
	s.await(`sink_pending{sink="rcc"}`, 0)
	s.await(`sink_pending{sink="cap"}`, 0)

	if all := hook.All(); all[len(all)-1].Event.Seq != 3 || all[len(all)-1].Event.Data.State != alert.Active {
		t.Errorf("the last event is %s", all[len(all)-1].Body)
	}
	var last struct {
		References string `xml:"references"`
	}
	all := capHook.All()
	testkit.Check(t, xml.Unmarshal(all[len(all)-1].Body, &last))
	if len(strings.Fields(last.References)) != 2 {
		t.Errorf("the last CAP message refers to %q", last.References)
	}
}

func TestRetryAfterIsHeeded(t *testing.T) {
	t.Parallel()
	requests := new(testkit.Recorder[time.Time])
	s := start(t, toWebhook(serveHook(t, func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(time.Now())
		if len(requests.All()) == 1 {
			w.Header().Set("Retry-After", "2")
			w.WriteHeader(http.StatusTooManyRequests)
		}
	}), ""))
	s.send(beacon(mob), beacon(sart))
	s.await(`sink_sent_total{sink="rcc"}`, 2)
	if times := requests.All(); times[1].Sub(times[0]) < 2*time.Second {
		t.Errorf("the second request came after %v", times[1].Sub(times[0]))
	}
}

func TestADrillReachesAServerThatAnswersAfter12Seconds(t *testing.T) {
	t.Parallel()
	s := start(t, toWebhook(serveHook(t, func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body) // a hang-up shows only once the body is read
		select {
		case <-time.After(12 * time.Second):
		case <-r.Context().Done():
		}
	}), ""))
	contains(t, s.cli(0, "drill"), "rcc      delivered")
}
