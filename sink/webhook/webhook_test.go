package webhook

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os/exec"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/sink"
)

func TestSignatureAndStatus(t *testing.T) {
	receiver := testkit.NewWebhook(t)
	key := []byte("a key of twenty-four bytes")
	hook := Webhook{
		URL: testkit.Must(url.Parse(receiver.URL + "/?token=SECRET")), Client: new(http.Client),
		Key: testkit.Must(ParseSecret("whsec_" + base64.StdEncoding.EncodeToString(key) + "\r\n")),
	}
	testkit.Check(t, hook.SendEvent(t.Context(), &alert.Event{ID: "a-1"}))
	got, mac := receiver.All()[0], hmac.New(sha256.New, key)
	fmt.Fprintf(mac, "a-1.%s.%s", got.Header.Get("Webhook-Timestamp"), got.Body)
	if got.Header.Get("Webhook-Id") != "a-1" || got.Header.Get("Webhook-Signature") != "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)) {
		t.Errorf("%v", got.Header)
	}
	receiver.AnswerAll(http.StatusTemporaryRedirect)
	if err := hook.SendEvent(t.Context(), new(alert.Event)); !errors.Is(err, sink.ErrRefused) || receiver.Attempts.Load() != 2 || strings.Contains(err.Error(), "SECRET") {
		t.Errorf("a redirect: %v after %d requests", err, receiver.Attempts.Load())
	}
}

// story gives events of every level and ending.
func story() (events []*alert.Event) {
	now := time.Date(2026, 1, 5, 12, 0, 0, 0, time.FixedZone("", 3600))
	tracker := alert.NewTracker(alert.Config{Changed: func(_ alert.Record, event *alert.Event) {
		if event != nil {
			events = append(events, event)
		}
	}})
	tracker.Advance(now, 0)
	at := &alert.Point{Lat: -33.5, Lon: 151.25}
	for _, m := range testkit.Messages(sim.Report{MMSI: 972011234, Status: sim.StatusTest}.String()+sim.Beacon(972011234, at)+
		sim.SafetyText(972011234, "MOB OFF")+sim.SafetyText(232001234, "SOS <&]]>"), now) {
		tracker.Hear(m)
	}
	_ = tracker.Close(events[0].Data.ID, alert.Action{Time: now, Reason: "<found>"}, 0)
	tracker.Drill("", at)
	tracker.Advance(now.Add(2*time.Hour), 2*time.Hour)
	return events[1:] // the sink is not sent the test
}

var format = CAP{Station: "Cape <Wrath>, west", Levels: alert.LevelsOf(alert.Distress, alert.Suspect)}

func TestCAPKeepsTheRulesThatItsSchemaDoesNot(t *testing.T) {
	var got []string
	sent := map[string]bool{}
	for _, event := range story() {
		var m capAlert
		testkit.Check(t, xml.Unmarshal(testkit.Must(format.encode(event)), &m))
		got = append(got, m.Status+" "+m.MsgType)
		sent[m.Sender+","+m.Identifier+","+m.Sent] = true
		if strings.ContainsAny(m.Sender+m.Identifier, " ,<&") || !strings.HasSuffix(m.Sent, "-00:00") || m.Restriction == "" || (m.MsgType != "Alert") != sent[m.References] {
			t.Errorf("%+v", m)
		}
		if event.Data.Position != nil && m.Info.Areas[0].Circle != "-33.500000,151.250000 1.852" {
			t.Errorf("%+v", m.Info.Areas)
		}
	}
	if want := "Actual Alert,Actual Update,Actual Alert,Actual Cancel,Exercise Alert,Exercise Update,Actual Update,Actual Update"; strings.Join(got, ",") != want {
		t.Errorf("got %q", got)
	}
}

func TestCAPFitsItsSchema(t *testing.T) {
	xmllint, schema := testkit.Program(t, "xmllint"), testkit.Shared(t, "data/CAP-v1.2.xsd")
	for _, event := range story() {
		command := exec.Command(xmllint, "--nonet", "--noout", "--schema", schema, "-")
		command.Stdin = strings.NewReader(string(testkit.Must(format.encode(event))))
		if output, err := command.CombinedOutput(); err != nil {
			t.Errorf("%s: %s", event.ID, output)
		}
	}
}

func TestCAPGivesTheDoubtAndTheOtherPlace(t *testing.T) {
	info := format.info(&alert.Event{Data: alert.Incident{
		Position:      &alert.Position{Point: alert.Point{Lat: -33.5, Lon: 151.25}, AccuracyNM: 1.4},
		OtherPosition: &alert.Position{Point: alert.Point{Lat: -34.5, Lon: 151.25}},
		PositionDoubt: "jammed",
	}})
	want := []capArea{
		{Description: "33°30'S 151°15'E to within 1.4 nm (doubtful: jammed; other position 34°30.00'S 151°15.00'E)", Circle: "-33.500000,151.250000 2.43"},
		{Description: "Other position, less likely: 34°30.00'S 151°15.00'E", Circle: "-34.500000,151.250000 1.852"},
	}
	if !reflect.DeepEqual(info.Areas, want) || !strings.HasPrefix(info.Headline, "Position in doubt") {
		t.Errorf("%+v", info)
	}
}
