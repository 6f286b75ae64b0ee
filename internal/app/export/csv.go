package export

import (
	"cmp"
	"encoding/csv"
	"io"
	"iter"
	"strconv"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// byteOrderMark makes Excel read the file as UTF-8.
const byteOrderMark = "\uFEFF"

var csvHeadings = []string{
	"id", "opened", "level", "kind", "nature", "mmsi", "name", "lat", "lon", "accuracy_nm", "position_doubt",
	"alarms", "answered", "seconds_to_answer", "answered_by", "state", "closed", "closed_by", "reason", "summary",
}

// WriteCSV writes a row for each incident, with no personal field of the register.
// raised gives the time of an incident's last alarm, or zero if that is not known.
func WriteCSV(w io.Writer, incidents iter.Seq[*alert.Incident], raised func(*alert.Incident) time.Time) error {
	if _, err := io.WriteString(w, byteOrderMark); err != nil {
		return err
	}
	rows := csv.NewWriter(w)
	if err := rows.Write(csvHeadings); err != nil {
		return err
	}
	for in := range incidents {
		if err := rows.Write(csvRow(new(in.WithoutContacts()), raised(in))); err != nil {
			return err
		}
	}
	rows.Flush()
	return rows.Error()
}

func csvRow(in *alert.Incident, raised time.Time) []string {
	var mmsi, lat, lon, accuracy, secondsToAnswer string
	if in.MMSI != nil {
		mmsi = in.MMSI.String()
	}
	if at := in.Position; at != nil {
		lat, lon = strconv.FormatFloat(at.Lat, 'f', 5, 64), strconv.FormatFloat(at.Lon, 'f', 5, 64)
		if at.AccuracyNM > 0 {
			accuracy = strconv.FormatFloat(at.AccuracyNM, 'f', -1, 64)
		}
	}
	level := in.Level.String()
	if in.Drill {
		level = "drill"
	}
	names := []string{in.Vessel.Name}
	if len(in.Ships) > 0 {
		names = nil
	}
	for _, ship := range in.Ships {
		names = append(names, cmp.Or(ship.Name, ship.Callsign))
	}
	answer, closing := cmp.Or(in.Acknowledged, new(alert.Action)), cmp.Or(in.Closed, new(alert.Closing))
	// An answer from before its alarm was dated by another clock.
	if !raised.IsZero() && !answer.Time.Before(raised) {
		secondsToAnswer = strconv.Itoa(int(answer.Time.Sub(raised).Round(time.Second).Seconds()))
	}
	state := string(in.State)
	if closing.Expired {
		state = "expired"
	}
	return []string{
		in.ID, plaintext.Stamp(in.Opened), level, in.Kind.String(), plaintext.Cell(in.Nature), mmsi, plaintext.Cell(names...),
		lat, lon, accuracy, plaintext.Cell(in.PositionDoubt),
		strconv.Itoa(in.Alarm), plaintext.Stamp(answer.Time), secondsToAnswer, plaintext.Cell(answer.Who()),
		state, plaintext.Stamp(closing.Time), plaintext.Cell(closing.Who()), plaintext.Cell(closing.Reason), plaintext.Cell(in.Summary),
	}
}
