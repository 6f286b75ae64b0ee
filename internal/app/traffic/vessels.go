package traffic

import (
	"bytes"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/jsonappend"
)

// Box is an area between two meridians and two parallels. It may cross the 180th meridian.
type Box struct {
	west, width  float64
	south, north float64
}

// World is the box that holds everything.
var World = Box{west: -180, width: 360, south: -90, north: 90}

// ParseBox reads west,south,east,north in degrees. A chart that has been panned round the world may go past 180.
func ParseBox(text string) (Box, error) {
	malformed := errors.New("bbox must be west,south,east,north in degrees, such as -2,50,-1,51")
	var edges []float64
	for part := range strings.SplitSeq(text, ",") {
		edge, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil || math.IsNaN(edge) || math.IsInf(edge, 0) {
			return Box{}, malformed
		}
		edges = append(edges, edge)
	}
	if len(edges) != 4 {
		return Box{}, malformed
	}
	west, south, east, north := edges[0], edges[1], edges[2], edges[3]
	if south > north || south < -90 || north > 90 {
		return Box{}, errors.New("in bbox, south and north must be from -90 to 90, and south must come first")
	}
	box := Box{west: west, width: east - west, south: south, north: north}
	if box.width < 0 {
		box.width = degreesEast(west, east)
	}
	return box, nil
}

// degreesEast gives how far east one must go from one longitude to another.
func degreesEast(from, to float64) float64 {
	degrees := to - from
	return degrees - 360*math.Floor(degrees/360)
}

func (b Box) contains(p alert.Point) bool {
	return p.Lat >= b.south && p.Lat <= b.north && degreesEast(b.west, p.Lon) <= b.width
}

// WriteVessels writes a JSON array of the vessels in a box whose positions are fresh.
// It holds the table for a page at a time and never while it writes, so a slow reader holds up no message.
func (t *Table) WriteVessels(w io.Writer, box Box, now time.Time) error {
	text := []byte("[")
	separator := ""
	more := true
	for first := int32(0); more; first += pageSize {
		t.mu.Lock()
		end := min(first+pageSize, t.used)
		more = end < t.used
		for slot := first; slot < end; slot++ {
			tx := t.at(slot)
			if tx.cell != 0 && tx.isFresh(now) && box.contains(tx.point()) {
				text = t.appendVessel(append(text, separator...), tx, now)
				separator = ",\n"
			}
		}
		t.mu.Unlock()
		if !more {
			text = append(text, "]\n"...)
		}
		if _, err := w.Write(text); err != nil {
			return err
		}
		text = text[:0]
	}
	return nil
}

func (t *Table) appendVessel(text []byte, tx *transmitter, now time.Time) []byte {
	text = jsonappend.Identity(append(text, `{"mmsi":`...), uint32(tx.mmsi))
	if tx.name[0] != 0 {
		text = jsonappend.Bytes(append(text, `,"name":`...), bytes.TrimRight(tx.name[:], "\x00"))
	}
	if tx.callsign[0] != 0 {
		text = jsonappend.Bytes(append(text, `,"callsign":`...), bytes.TrimRight(tx.callsign[:], "\x00"))
	}
	text = jsonappend.Millionths(append(text, `,"lat":`...), tx.lat)
	text = jsonappend.Millionths(append(text, `,"lon":`...), tx.lon)
	if tx.speed >= 0 {
		text = jsonappend.Tenths(append(text, `,"speed":`...), uint32(tx.speed))
	}
	if tx.course >= 0 {
		text = jsonappend.Tenths(append(text, `,"course":`...), uint32(tx.course))
	}
	text = jsonappend.Uint(append(text, `,"age_seconds":`...), uint32(max(0, now.Unix()-tx.fixed)))
	if words := tx.shipType.String(); words != "" {
		text = jsonappend.String(append(text, `,"ship_type":`...), words)
	}
	if tx.shipType == searchAndRescue {
		text = append(text, `,"lifeboat":true`...)
	}
	if tx.aircraft {
		text = append(text, `,"aircraft":true`...)
	}
	if tx.invalid {
		text = append(text, `,"invalid_identity":true`...)
	}
	inDistress, unconfirmed := t.distressOf(tx)
	if unconfirmed {
		text = append(text, `,"distress_unconfirmed":true`...)
	}
	if inDistress {
		text = append(text, `,"in_distress":true`...)
	}
	return append(text, '}')
}
