package nmea

import (
	"time"

	"github.com/shorewatch/shorewatch/internal/base/linetime"
)

// parseGatehouse reads $PGHP,1,year,month,day,hour,minute,second,millisecond.
func parseGatehouse(s *Sentence) time.Time {
	var fields [8][]byte
	s.Fields(fields[:])
	var parts [7]int
	for i, field := range fields[1:] {
		n, ok := linetime.Digits(field)
		if !ok || n > 9999 {
			return time.Time{}
		}
		parts[i] = int(n)
	}
	return linetime.Date(parts[0], parts[1], parts[2], parts[3], parts[4], parts[5], parts[6]%1000*1e6)
}
