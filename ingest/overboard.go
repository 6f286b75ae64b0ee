package ingest

import (
	"fmt"
	"math"

	"github.com/shorewatch/shorewatch/ingest/dsc"
	"github.com/shorewatch/shorewatch/ingest/mob"
	"github.com/shorewatch/shorewatch/ingest/nmea"
)

func (s *Stream) decodeOverboard(sentence *nmea.Sentence) {
	d := s.decoder
	var fields [mob.Fields][]byte
	sentence.Fields(fields[:])
	report := mob.Parse(fields)
	if !sentence.Sound && !report.Status.IsAlert() {
		d.count(WrongChecksum)
		return
	}
	from := s.originOf(&sentence.Wrapper)
	from.warnings |= warnIf(!sentence.Sound, BadChecksum) | warnIf(report.BadPosition, BadPosition)
	d.message.MOB = &report
	d.emitCall(nearestCall(&report), from, sentence.Text)
	d.message.MOB = nil
}

// nearestCall gives the DSC call that stands in for a report. It is never a
// cancel, which in DSC would end any other distress of the vessel too.
func nearestCall(report *mob.Report) *dsc.Call {
	// The fields of a DSC sentence.
	const (
		formatAt   = 0
		addressAt  = 1
		categoryAt = 2
		natureAt   = 3 // in a distress alert
		commandAt  = 3 // in any other call
		positionAt = 5
	)
	// The symbols of M.493.
	const (
		distress     = "12"
		manOverboard = "10"
		test         = "18"
	)
	var fields [dsc.Fields][]byte
	if report.HasPosition {
		fields[positionAt] = callPosition(report.Lat, report.Lon)
	}
	switch {
	case report.Status.IsAlert():
		fields[formatAt] = []byte(distress)
		fields[categoryAt] = []byte(distress)
		fields[natureAt] = []byte(manOverboard)
	case report.Status == mob.Test:
		fields[commandAt] = []byte(test)
	}
	if report.Vessel != 0 {
		fields[addressAt] = fmt.Appendf(nil, "%09d", report.Vessel)
	}
	return new(dsc.Parse(fields))
}

// callPosition gives the ten digits of a DSC position: quadrant, then degrees and whole minutes of each angle.
func callPosition(lat, lon float64) []byte {
	quadrant := 0
	if lon < 0 {
		quadrant++
	}
	if lat < 0 {
		quadrant += 2
	}
	latMinutes, lonMinutes := int(math.Round(math.Abs(lat)*60)), int(math.Round(math.Abs(lon)*60))
	return fmt.Appendf(nil, "%d%02d%02d%03d%02d", quadrant, latMinutes/60, latMinutes%60, lonMinutes/60, lonMinutes%60)
}
