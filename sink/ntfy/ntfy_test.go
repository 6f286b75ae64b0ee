package ntfy_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

func TestWithoutASecondTopicThereIsNoButtonAndTheLinkIsStillTested(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		phone := pagetest.NewNtfy(t, s)
		s.Start(strings.Replace(phone.Sink("crew", ""), "ack_topic: "+pagetest.NtfyAckTopic+",", "", 1))
		s.Hear(sim.Beacon(972011234, nil))
		s.Acknowledge(s.Open()[0].ID, "Anna")
		if page := phone.Pages()[0]; page.Answerable || s.Status("crew").Answers {
			t.Errorf("%+v", page)
		}
		phone.SetHealth(pagetest.Failing)
		s.Pass(16 * time.Minute)
		if status := s.Status("crew"); status.Up {
			t.Errorf("%+v", status)
		}
	})
}

// standIn starts a station whose ntfy server is something else.
func standIn(t *testing.T, s *daemontest.Needles, handle http.HandlerFunc) {
	s.Start(fmt.Sprintf("- {name: crew, type: ntfy, url: %q, topic: pages, ack_topic: answers}\n", pagetest.Serve(t, s, handle)))
}

func TestARoutersLoginPageIsNoDelivery(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		standIn(t, s, func(w http.ResponseWriter, _ *http.Request) {
			_, _ = io.WriteString(w, "<html>Please top up your data</html>\n")
		})
		s.Hear(sim.Beacon(972011234, nil))
		s.Pass(time.Second)
		if status := s.Status("crew"); status.Up || status.Sent != 0 || !strings.Contains(status.Reason, "not as ntfy does") {
			t.Errorf("%+v", status)
		}
	})
}

func TestAStreamThatFallsSilentIsNoticed(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		standIn(t, s, func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.WriteString(w, `{"event":"open"}`+"\n")
			_ = http.NewResponseController(w).Flush()
			<-r.Context().Done()
		})
		s.Pass(2 * time.Minute)
		if log := s.Log.String(); !strings.Contains(log, "has sent nothing for 1m40s") || !s.Status("crew").Up {
			t.Error(log)
		}
	})
}

func TestBadSettingsAreRefused(t *testing.T) {
	const sink = "sinks: [{type: ntfy, url: 'http://127.0.0.1:1"
	configtest.Refused(t, map[string]string{
		"sinks: [{type: ntfy, topic: SECRET}]":         "line 1: url must start with https://",
		sink + "'}]":                                   "line 1: topic must be",
		sink + "', topic: 'a SECRET'}]":                "line 1: topic must be",
		sink + "', topic: a, ack_topic: 'SECRET/b'}]":  "line 1: ack_topic must be",
		sink + "', topic: SECRET, ack_topic: SECRET}]": "line 1: ack_topic must differ",
		sink + "/SECRET', topic: SECRET}]":             "line 1: url is the server's address only",
	})
}
