package webhook_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
	"github.com/shorewatch/shorewatch/internal/testkit/daemontest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
	"github.com/shorewatch/shorewatch/sink"
)

func TestOwnHeadersGoWithEachEvent(t *testing.T) {
	hook, folder := testkit.NewWebhook(t), t.TempDir()
	asNotepadSaves := testkit.Write(t, folder, "headers", "\ufeffAuthorization: Key a:b\r\n\r\nX-Site:  7\r\n")
	config := testkit.Must(configtest.Parse(fmt.Sprintf("sinks: [{type: webhook, url_file: %q, headers: {x-api-key: 0123}, headers_file: %q}]",
		testkit.Write(t, folder, "url", hook.URL+"\n"), asNotepadSaves)))
	destination := testkit.Must(config.Sinks[0].Settings.NewOutput(sinktype.Env{})).Destination
	defer destination.Close()
	testkit.Check(t, destination.(sink.EventDestination).SendEvent(t.Context(), &alert.Event{ID: "one"}))

	header := hook.All()[0].Header
	for name, want := range map[string]string{"X-Api-Key": "0123", "Authorization": "Key a:b", "X-Site": "7", "Webhook-Id": "one"} {
		if header.Get(name) != want {
			t.Errorf("%s is %q", name, header.Get(name))
		}
	}
	if config.Sinks[0].ReachesPerson() {
		t.Error("a webhook of events counts as reaching a person")
	}
}

func TestOwnHeadersGoWithEachPage(t *testing.T) {
	daemontest.InFakeTime(t, func(t *testing.T, s *daemontest.Needles) {
		channel := pagetest.NewSlack(t, s)
		entry := channel.Sink("channel", "headers: {X-Api-Key: abc}")
		s.Start(entry)
		s.Hear(sim.Beacon(972011234, nil))
		if got := channel.Expect(pagetest.Loud("DISTRESS"))[0].Fields; got["X-Api-Key"] != "abc" {
			t.Error(got)
		}
		if !testkit.Must(configtest.Parse("sinks:\n" + entry)).Sinks[0].ReachesPerson() {
			t.Error("a channel does not count as reaching a person")
		}
	})
}

func TestBadHeadersAreRefused(t *testing.T) {
	const sink = "sinks: [{type: webhook, url: 'http://127.0.0.1:1', "
	configtest.Refused(t, map[string]string{
		sink + "headers: {X-Key:SECRET}}]":                                          "line 1: each header needs a name",
		sink + `headers: {X-Key: "SECRET\r\nHost: x"}}]`:                            "line 1: each header needs a name",
		sink + "headers: {webhook-signature: SECRET}}]":                             "line 1: the header Webhook-Signature is set by Shorewatch",
		sink + "headers: {a: SECRET, A: SECRET}}]":                                  "line 1: the header A is set twice",
		sink + "headers: {Authorization: SECRET}, bearer_token: SECRET}]":           "line 1: the header Authorization clashes",
		sink + "format: teams, secret: whsec_" + strings.Repeat("SECRET", 4) + "}]": "line 1: teams checks no signature",
	})
}
