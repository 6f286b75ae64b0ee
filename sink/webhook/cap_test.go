package webhook

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/sink"
)

// lastRecord is the record of a tracker's only incident.
type lastRecord struct {
	sink.Incidents
	record alert.Record
}

func (l *lastRecord) Get(string) (alert.Record, bool) { return l.record, true }

// rescue gives the CAP messages of a beacon that is tested, activated, switched off and
// activated again, and then ends as end decides. All are encoded afterwards, as from a backlog.
func rescue(t *testing.T, end func(tracker *alert.Tracker, id string, now time.Time)) (messages []capAlert) {
	now, last := time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC), new(lastRecord)
	var events []*alert.Event
	tracker := alert.NewTracker(alert.Config{Changed: func(record alert.Record, event *alert.Event) {
		last.record = record
		if event != nil && event.Data.Level != alert.Test {
			events = append(events, event)
		}
	}})
	active := sim.Beacon(972011234, &alert.Point{Lat: 50.5075, Lon: -1.2575})
	for _, text := range []string{sim.Report{MMSI: 972011234, Status: sim.StatusTest}.String(), active, sim.SafetyText(972011234, "MOB OFF"), active} {
		now = now.Add(time.Minute)
		tracker.Advance(now, time.Minute)
		for _, m := range testkit.Messages(text, now) {
			tracker.Hear(m)
		}
	}
	end(tracker, last.record.Incident.ID, now)

	withHistory := format
	withHistory.incidents = last
	for _, event := range events {
		var message capAlert
		testkit.Check(t, xml.Unmarshal(testkit.Must(withHistory.encode(event)), &message))
		messages = append(messages, message)
	}
	return messages
}

func closeByHand(tracker *alert.Tracker, id string, now time.Time) {
	_ = tracker.Close(id, alert.Action{Time: now, Reason: "recovered"}, 0) // the messages show whether it worked
}

func expire(tracker *alert.Tracker, _ string, now time.Time) {
	tracker.Advance(now.Add(25*time.Hour), 25*time.Hour)
}

func TestCAPRefersToEveryEarlierMessage(t *testing.T) {
	var sent []string
	for _, message := range rescue(t, closeByHand) {
		if !slices.Equal(strings.Fields(message.References), sent) {
			t.Errorf("%s refers to %q, not %q", message.Identifier, message.References, sent)
		}
		sent = append(sent, message.Sender+","+message.Identifier+","+message.Sent)
	}
	if len(sent) != 4 {
		t.Errorf("sent %q", sent)
	}
}

func TestWhatIsOverIsNotImmediate(t *testing.T) {
	for want, messages := range map[string][]capAlert{
		"Alert Immediate, Update Unknown, Update Immediate, Cancel Past":                      rescue(t, closeByHand),
		"Alert Immediate, Update Unknown, Update Immediate, Update Immediate, Update Unknown": rescue(t, expire),
	} {
		var got []string
		for _, message := range messages {
			got = append(got, message.MsgType+" "+message.Info.Urgency)
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}

func TestTheCircleCoversAPositionInWholeMinutes(t *testing.T) {
	const kilometresPerMile, almostAMinute = 1.852, 0.9999 / 60
	for lat := -89.0; lat < 89; lat += 7.0 / 60 {
		given := alert.Point{Lat: math.Round(lat*1e6) / 1e6, Lon: -1.016667}
		truth := alert.Point{Lat: lat + math.Copysign(almostAMinute, lat), Lon: given.Lon - almostAMinute}
		radius, out := radiusKilometres(&alert.Position{Point: given, AccuracyNM: geo.Accuracy(lat, geo.WholeMinutes)}), given.Range(truth)*kilometresPerMile
		if radius < out || radius > out+0.03 {
			t.Fatalf("at %v the radius is %v km, and the casualty may be %v km away", given, radius, out)
		}
	}
	if radius := radiusKilometres(&alert.Position{Point: alert.Point{Lat: 50.5, Lon: -1.25}}); radius != kilometresPerMile {
		t.Errorf("an exact position has a radius of %v km", radius)
	}
}
