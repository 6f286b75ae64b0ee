package alert

import (
	"fmt"
	"math"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// Where gives the casualty's position in words, with any reason not to trust it, and where else it may be.
func (in *Incident) Where() string {
	p := in.Position
	if p == nil {
		return "position unknown"
	}
	var stale, doubt, other string
	if p.Stale && p.Source != FromBadChecksum {
		stale = "stale"
	}
	if why := in.WhyPositionIsDoubted(); why != "" {
		doubt = "doubtful: " + why
	}
	if in.OtherPosition != nil {
		other = "other position " + in.OtherPosition.String()
	}
	if caveats := plaintext.Join("; ", stale, doubt, other); caveats != "" {
		return "at " + p.String() + " (" + caveats + ")"
	}
	return "at " + p.String()
}

// WhyPositionIsDoubted gives [Incident.PositionDoubt], and says too if the position came with a bad checksum.
func (in *Incident) WhyPositionIsDoubted() string {
	if in.Position != nil && in.Position.Source == FromBadChecksum {
		return plaintext.Join("; ", "from a garbled signal", in.PositionDoubt)
	}
	return in.PositionDoubt
}

// String gives degrees and minutes. A coarse position has no false decimals: 50°30'N 001°15'W to within 1.2 nm.
func (p Position) String() string {
	place := p.Point.String()
	if geo.IsInWholeMinutes(p.AccuracyNM) {
		place = strings.ReplaceAll(place, ".00'", "'")
	}
	return plaintext.Join(" ", place, p.AccuracyWords())
}

// AccuracyWords is empty for an exact position.
func (p Position) AccuracyWords() string {
	if p.AccuracyNM == 0 {
		return ""
	}
	return fmt.Sprintf("to within %.1f nm", p.AccuracyNM)
}

// restoreAccuracy is for a record from before positions had one.
func (r *Record) restoreAccuracy() {
	isWholeMinute := func(degrees float64) bool { return math.Abs(math.Remainder(degrees*60, 1)) < 5e-5 }
	p := r.Incident.Position
	if p == nil || p.Source == "" || p.AccuracyNM != 0 || r.Memory.FinePlace {
		return
	}
	if isWholeMinute(p.Lat) && isWholeMinute(p.Lon) {
		coarse := *p
		coarse.AccuracyNM = geo.Accuracy(p.Lat, geo.WholeMinutes)
		r.Incident.Position = &coarse
	}
}
