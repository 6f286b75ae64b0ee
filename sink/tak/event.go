package tak

import (
	"encoding/xml"
	"strconv"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

const (
	typeEmergency = "b-a-o-tbl"
	typeCancel    = "b-a-o-can"
	// emergencyName must be this very text, or a TAK server does not repeat the event to consoles that connect later.
	emergencyName = "911 Alert"
	// unknownMetres stands for a height or an error that is not known.
	unknownMetres = "9999999.0"

	staleAfter = 5 * time.Minute
	timeLayout = "2006-01-02T15:04:05.000Z"
	// maxRemarksBytes keeps an ordinary event within one packet.
	maxRemarksBytes = 600
)

type event struct {
	XMLName xml.Name `xml:"event"`
	Version string   `xml:"version,attr"`
	UID     string   `xml:"uid,attr"`
	Type    string   `xml:"type,attr"`
	How     string   `xml:"how,attr"`
	Time    string   `xml:"time,attr"`
	Start   string   `xml:"start,attr"`
	Stale   string   `xml:"stale,attr"`
	Point   point    `xml:"point"`
	Detail  detail   `xml:"detail"`
}

type point struct {
	Lat           string `xml:"lat,attr"`
	Lon           string `xml:"lon,attr"`
	Height        string `xml:"hae,attr"`
	CircularError string `xml:"ce,attr"`
	LinearError   string `xml:"le,attr"`
}

type detail struct {
	Subject   *subject  `xml:"link"`
	Contact   *contact  `xml:"contact"`
	Emergency emergency `xml:"emergency"`
	Remarks   string    `xml:"remarks,omitempty"`
}

type subject struct {
	UID      string `xml:"uid,attr"`
	Type     string `xml:"type,attr"`
	Relation string `xml:"relation,attr"`
}

type contact struct {
	Callsign string `xml:"callsign,attr"`
}

type emergency struct {
	Type   string `xml:"type,attr,omitempty"`
	Cancel bool   `xml:"cancel,attr,omitempty"`
	Name   string `xml:",chardata"`
}

// encode gives an open incident's emergency, or a closed one's cancel.
func encode(in *alert.Incident, home *alert.Point, now time.Time) ([]byte, error) {
	subjectUID := "shorewatch-" + in.ID
	now = now.UTC()
	e := event{
		Version: "2.0",
		UID:     subjectUID + "-9-1-1",
		How:     "m-g", // by a machine, from GPS
		Time:    now.Format(timeLayout),
		Start:   now.Format(timeLayout),
		Stale:   now.Add(staleAfter).Format(timeLayout),
		Point:   pointOf(in, home),
	}
	name := displayName(in)
	if in.State == alert.Closed {
		e.Type = typeCancel
		e.Detail = detail{Emergency: emergency{Cancel: true, Name: name}, Remarks: in.Summary}
	} else {
		e.Type = typeEmergency
		e.Detail = detail{
			Subject:   &subject{UID: subjectUID, Type: "a-u-S", Relation: "p-p"}, // something unknown on the sea's surface
			Contact:   &contact{Callsign: name + "-Alert"},
			Emergency: emergency{Type: emergencyName, Name: name},
			Remarks:   remarks(in, home),
		}
	}
	return xml.Marshal(e)
}

// pointOf never gives an estimate. An event must have a point, so a casualty with none is put at the station.
func pointOf(in *alert.Incident, home *alert.Point) point {
	var at alert.Point
	circularError := unknownMetres
	if in.Position != nil {
		at = in.Position.Point
		if in.Position.AccuracyNM > 0 && in.WhyPositionIsDoubted() == "" {
			circularError = strconv.FormatFloat(in.Position.AccuracyNM*geo.Mile, 'f', 1, 64)
		}
	} else if home != nil {
		at = *home
	}
	return point{
		Lat:           strconv.FormatFloat(at.Lat, 'f', 6, 64),
		Lon:           strconv.FormatFloat(at.Lon, 'f', 6, 64),
		Height:        unknownMetres,
		CircularError: circularError,
		LinearError:   unknownMetres,
	}
}

// displayName is all that a console's banner shows, so each warning is in it.
func displayName(in *alert.Incident) string {
	words := []string{in.Caveat()}
	if in.Position == nil {
		words = append(words, "POSITION UNKNOWN")
	} else if in.PositionDoubt != "" {
		words = append(words, "POSITION IN DOUBT")
	}
	words = append(words, strings.ToUpper(in.Kind.String()))
	if in.MMSI != nil {
		words = append(words, in.MMSI.String())
	}
	return plaintext.Join(" ", words...)
}

func remarks(in *alert.Incident, home *alert.Point) string {
	text := in.Summary
	if in.Position == nil && home != nil {
		text += " This marker is at the shore station, NOT at the casualty."
	} else if in.Position == nil {
		text += " This marker is NOT at the casualty."
	}
	if in.Acknowledged != nil {
		text += " Acknowledged ashore."
	}
	if in.Drift != nil {
		text += " Estimated drift " + in.Drift.String() + "."
	}
	if in.Estimate != nil {
		text += " Perhaps " + in.Estimate.String() + "."
	}
	if in.MovingWith != nil {
		text += " Hint: moving with " + in.MovingWith.String() + "."
	}
	if len(in.CameFrom) > 0 {
		text += " Hint: may have come from " + in.CameFrom[0].String() + "."
	}
	if len(text) > maxRemarksBytes {
		return plaintext.Cut(text, maxRemarksBytes) + "…"
	}
	return text
}
