package mob

import (
	"math"

	"github.com/shorewatch/shorewatch/internal/base/jsonappend"
)

// AppendFields appends the report's fields, apart from the vessel, as JSON members with a comma before each.
func (r *Report) AppendFields(dst []byte) []byte {
	dst = jsonappend.Member(dst, `,"mob_status":`, string(r.Status))
	dst = jsonappend.Member(dst, `,"emitter":`, r.Emitter)
	if r.hasActivated {
		dst = append(r.activated.AppendFormat(append(dst, `,"activated":"`...), "15:04:05"), '"')
	}
	if r.HasPosition {
		dst = jsonappend.Millionths(append(dst, `,"lat":`...), int32(math.Round(r.Lat*1e6)))
		dst = jsonappend.Millionths(append(dst, `,"lon":`...), int32(math.Round(r.Lon*1e6)))
		dst = jsonappend.Member(dst, `,"position_source":`, r.source)
	}
	if !r.Fixed.IsZero() {
		dst = jsonappend.Time(append(dst, `,"timestamp":`...), r.Fixed)
	}
	if r.hasCourse {
		dst = jsonappend.Tenths(append(dst, `,"course":`...), uint32(math.Round(r.course*10)))
	}
	if r.hasSpeed {
		dst = jsonappend.Tenths(append(dst, `,"speed":`...), uint32(math.Round(r.speed*10)))
	}
	return jsonappend.Member(dst, `,"battery":`, r.battery)
}
