package webhook

import (
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/delivery/events"
	"github.com/shorewatch/shorewatch/sink"
)

// CAP writes events in the Common Alerting Protocol, version 1.2.
type CAP struct {
	Station string
	// Levels are the sink's, so that only an event which it was sent is referred to.
	Levels alert.Levels
	// areas are the sink's, for the same reason.
	areas *events.Filter

	// incidents gives the earlier events. Without it a message refers only to the one before.
	incidents sink.Incidents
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
	Areas       []capArea      `xml:"area"`
}

type capParameter struct {
	Name  string `xml:"valueName"`
	Value string `xml:"value"`
}

type capArea struct {
	Description string `xml:"areaDesc"`
	Circle      string `xml:"circle"`
}

const longestHeadline = 160

func capTime(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05") + "-00:00" }

// capName replaces what CAP forbids in a sender.
var capName = strings.NewReplacer(" ", "_", ",", "_", "<", "_", "&", "_")

func (c *CAP) encode(event *alert.Event) ([]byte, error) {
	incident := &event.Data
	message := capAlert{
		Identifier:  event.ID,
		Sender:      "shorewatch@" + capName.Replace(c.Station),
		Sent:        capTime(event.Timestamp),
		Status:      "Actual",
		MsgType:     "Alert",
		Scope:       "Restricted",
		Restriction: "For search and rescue authorities",
		Incidents:   incident.ID,
		Info:        c.info(event),
	}
	switch {
	case incident.Drill:
		message.Status, message.Note = "Exercise", "EXERCISE: a drill of the alerting chain"
	case incident.Level == alert.Test:
		message.Status = "Test"
	}
	var references []string
	for _, step := range c.earlier(event) {
		references = append(references, message.Sender+","+step.ID+","+capTime(step.Time))
	}
	if len(references) > 0 {
		message.MsgType, message.References = "Update", strings.Join(references, " ")
		if incident.Closed != nil && !incident.Closed.Expired {
			message.MsgType = "Cancel"
		}
	}
	body, err := xml.MarshalIndent(message, "", "  ")
	return append([]byte(xml.Header), body...), err
}

// earlier gives the incident's earlier messages to this sink, oldest first. None of them expires,
// and a consumer may have missed any, so each new message replaces them all and not only the last.
func (c *CAP) earlier(event *alert.Event) (steps []alert.Step) {
	wasSent := func(step alert.Step) bool {
		wasElsewhere := c.areas != nil && c.areas.WasElsewhere(&event.Data, step)
		return event.Data.Drill || (step.Levels&c.Levels != 0 && !wasElsewhere)
	}
	previous := event.Previous
	if previous.Seq == 0 || !wasSent(previous) {
		return nil
	}
	if c.incidents != nil {
		record, _ := c.incidents.Get(event.Data.ID) // one that has been pruned has no history
		// An incident that is still sent after the sink lost its level has only steps of that lost level.
		followed := !wasSent(record.Step)
		for _, step := range record.History {
			if step.Seq < previous.Seq && (followed || wasSent(step)) {
				steps = append(steps, step)
			}
		}
	}
	return append(steps, previous)
}

func (c *CAP) info(event *alert.Event) capInfo {
	incident := &event.Data
	info := capInfo{
		Category:    "Rescue",
		Event:       "Maritime distress",
		Urgency:     urgencyOf(incident),
		Severity:    "Extreme",
		Certainty:   "Observed",
		Onset:       capTime(incident.Opened),
		SenderName:  c.Station,
		Headline:    headline(incident),
		Description: incident.Summary,
		Parameters:  []capParameter{{Name: "seq", Value: strconv.Itoa(event.Seq)}},
	}
	switch {
	case incident.Drill:
		info.Event = "Maritime drill"
		info.Severity = "Minor"
	case incident.Level == alert.Test:
		info.Event = "Maritime test signal"
		info.Severity = "Minor"
	case incident.Level == alert.Suspect:
		info.Event = "Suspected maritime distress"
		info.Severity = "Severe"
		info.Certainty = "Possible"
	}
	for _, fact := range sink.Facts(incident) {
		info.Parameters = append(info.Parameters, capParameter{Name: fact.Name, Value: fact.Text})
	}
	if p := incident.Position; p != nil {
		info.Areas = append(info.Areas, areaAround(p, strings.TrimPrefix(incident.Where(), "at ")))
	}
	if p := incident.OtherPosition; p != nil {
		info.Areas = append(info.Areas, areaAround(p, "Other position, less likely: "+p.String()))
	}
	return info
}

// headline starts with any doubt of the position, since the summary may be cut before it comes to that.
func headline(incident *alert.Incident) string {
	text := incident.Summary
	if incident.PositionDoubt != "" {
		text = "Position in doubt. " + text
	}
	return fmt.Sprintf("%.*s", longestHeadline, text) // CAP counts characters
}

func areaAround(p *alert.Position, description string) capArea {
	return capArea{Description: description, Circle: fmt.Sprintf("%.6f,%.6f %g", p.Lat, p.Lon, radiusKilometres(p))}
}

// urgencyOf says Past only on an operator's word. Neither a cancel nor an expiry proves that nobody needs help.
func urgencyOf(incident *alert.Incident) string {
	switch {
	case incident.Closed != nil && !incident.Closed.Expired:
		return "Past"
	case incident.State == alert.Closed, incident.State == alert.Cancelled, incident.Level == alert.Test:
		return "Unknown"
	}
	return "Immediate"
}

// radiusKilometres gives a circle that covers a position's error. DSC cuts the decimals off the minutes,
// so a position in whole minutes can be a minute out on both axes. Any other gets one mile.
func radiusKilometres(p *alert.Position) float64 {
	const (
		mile = 1.852
		// longestMinute is a minute of latitude at the poles. None on the WGS 84 ellipsoid is longer.
		longestMinute = 1.862
	)
	if !geo.IsInWholeMinutes(p.AccuracyNM) {
		return mile
	}
	diagonal := longestMinute * math.Hypot(1, math.Cos(p.Lat*math.Pi/180))
	return math.Ceil(diagonal*100) / 100
}
