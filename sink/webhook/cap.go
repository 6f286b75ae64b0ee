package webhook

import (
	"encoding/xml"
	"fmt"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/sink"
)

// CAP writes events in the Common Alerting Protocol, version 1.2.
type CAP struct {
	Station string
	// Levels are the sink's, so that only an event which it was sent is referred to.
	Levels alert.Levels
}

// The elements stand in the schema's order.
type capAlert struct {
	XMLName     xml.Name `xml:"urn:oasis:names:tc:emergency:cap:1.2 alert"`
	Identifier  string   `xml:"identifier"`
	Sender      string   `xml:"sender"`
	Sent        string   `xml:"sent"`
	Status      string   `xml:"status"`
	MsgType     string   `xml:"msgType"`
	Scope       string   `xml:"scope"`
	Restriction string   `xml:"restriction"`
	Note        string   `xml:"note,omitempty"`
	References  string   `xml:"references,omitempty"`
	Incidents   string   `xml:"incidents"`
	Info        capInfo  `xml:"info"`
}

type capInfo struct {
	Category    string         `xml:"category"`
	Event       string         `xml:"event"`
	Urgency     string         `xml:"urgency"`
	Severity    string         `xml:"severity"`
	Certainty   string         `xml:"certainty"`
	Onset       string         `xml:"onset"`
	SenderName  string         `xml:"senderName"`
	Headline    string         `xml:"headline"`
	Description string         `xml:"description"`
	Parameters  []capParameter `xml:"parameter"`
	Area        *capArea       `xml:"area"`
}

type capParameter struct {
	Name  string `xml:"valueName"`
	Value string `xml:"value"`
}

type capArea struct {
	Description string `xml:"areaDesc"`
	Circle      string `xml:"circle"`
}

const (
	longestHeadline = 160
	// circleKilometres is one mile: the most by which a position in whole minutes can be out on each axis.
	circleKilometres = 1.852
)

func capTime(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05") + "-00:00" }

// capName replaces what CAP forbids in a sender.
var capName = strings.NewReplacer(" ", "_", ",", "_", "<", "_", "&", "_")

func (c *CAP) encode(event *alert.Event) ([]byte, error) {
	in := &event.Data
	headline := []rune(in.Summary)
	message := capAlert{
		Identifier: event.ID, Sender: "shorewatch@" + capName.Replace(c.Station), Sent: capTime(event.Timestamp),
		Status: "Actual", MsgType: "Alert", Scope: "Restricted", Restriction: "For search and rescue authorities", Incidents: in.ID,
		Info: capInfo{
			Category: "Rescue", Event: "Maritime distress", Urgency: "Immediate", Severity: "Extreme", Certainty: "Observed",
			Onset: capTime(in.Opened), SenderName: c.Station, Headline: string(headline[:min(len(headline), longestHeadline)]), Description: in.Summary,
		},
	}
	switch info := &message.Info; {
	case in.Drill:
		message.Status, message.Note = "Exercise", "EXERCISE: a drill of the alerting chain"
		info.Event, info.Urgency, info.Severity = "Maritime drill", "Unknown", "Minor"
	case in.Level == alert.Test:
		message.Status, info.Event, info.Urgency, info.Severity = "Test", "Maritime test signal", "Unknown", "Minor"
	case in.Level == alert.Suspect:
		info.Event, info.Severity, info.Certainty = "Suspected maritime distress", "Severe", "Possible"
	}
	if previous := event.Previous; previous.Seq > 0 && (in.Drill || previous.Levels&c.Levels != 0) {
		message.MsgType, message.References = "Update", message.Sender+","+previous.ID+","+capTime(previous.Time)
		if in.Closed != nil && !in.Closed.Expired {
			message.MsgType = "Cancel"
		}
	}
	message.Info.Parameters = []capParameter{{"seq", fmt.Sprint(event.Seq)}}
	for _, fact := range sink.Facts(in) {
		message.Info.Parameters = append(message.Info.Parameters, capParameter{fact.Name, fact.Text})
	}
	if p := in.Position; p != nil {
		message.Info.Area = &capArea{p.String(), fmt.Sprintf("%.6f,%.6f %g", p.Lat, p.Lon, circleKilometres)}
	}
	body, err := xml.MarshalIndent(message, "", "  ")
	return append([]byte(xml.Header), body...), err
}
