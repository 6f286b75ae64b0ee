package traffic

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
)

const (
	// trackPoints of 16 bytes make 2 MiB. It is a power of two, so that serial numbers may wrap.
	trackPoints = 1 << 17

	// The seconds between a vessel's points: while it turns or changes speed, holds its course, or lies still.
	manoeuvringSpacing = 5
	steadySpacing      = 25
	stillSpacing       = 300
	// A track starts afresh after a gap of this many seconds.
	longestTrackGap = 3600

	// A point has its speed in half knots, and its course in 256ths of a circle.
	unknownSpeed    = 255
	underWaySpeed   = 2 // one knot
	steerageSpeed   = 4 // two knots: below that, the course over the ground wanders
	manoeuvreSpeed  = 4 // two knots
	manoeuvreCourse = 7 // ten degrees
)

// trackLog is one ring for all vessels, in which each point refers to its vessel's previous one. Its size is fixed:
// a quiet coast gets long tracks, and a busy one short tracks.
type trackLog struct {
	points *[trackPoints]trackPoint
	newest uint32 // a serial number; 0 is no point
}

// The first table's ring, which is the daemon's, lies outside the heap. There it would cost twice its size,
// since the collector lets garbage grow in proportion to the heap.
var (
	firstRing      [trackPoints]trackPoint
	firstRingTaken atomic.Bool
)

func newTrackLog() trackLog {
	wasTaken := firstRingTaken.Swap(true)
	if wasTaken {
		return trackLog{points: new([trackPoints]trackPoint)}
	}
	return trackLog{points: &firstRing}
}

type trackPoint struct {
	lat, lon int32
	previous uint32
	second   uint16 // the low bits of the Unix time
	motion
}

type motion struct{ speed, course uint8 }

// trackEnd is a transmitter's newest point. It repeats enough that most reports need not read the ring.
type trackEnd struct {
	serial uint32
	second uint32
	motion
}

func (tx *transmitter) motion() motion {
	speed := (int(tx.speed) + 2) / 5
	if tx.speed < 0 || speed >= unknownSpeed || (tx.course < 0 && speed >= underWaySpeed) {
		return motion{speed: unknownSpeed}
	}
	return motion{speed: uint8(speed), course: uint8((int(tx.course)*256 + 1800) / 3600)}
}

// spacingAfter gives how many seconds must lie between a point with the earlier motion and one with this.
func (m motion) spacingAfter(earlier motion) uint32 {
	speedChange, turn := int(m.speed)-int(earlier.speed), int(int8(m.course-earlier.course))
	switch {
	case max(speedChange, -speedChange) >= manoeuvreSpeed:
		return manoeuvringSpacing
	case m.speed >= steerageSpeed && max(turn, -turn) >= manoeuvreCourse:
		return manoeuvringSpacing
	case m.speed < underWaySpeed && earlier.speed < underWaySpeed:
		return stillSpacing
	}
	return steadySpacing
}

// extend adds the transmitter's position to its track, if that is due.
func (l *trackLog) extend(tx *transmitter) {
	elapsed := uint32(tx.fixed) - tx.track.second // huge if the clock was set back
	if elapsed < manoeuvringSpacing {
		return
	}
	now := tx.motion()
	if elapsed < now.spacingAfter(tx.track.motion) {
		return
	}
	point := trackPoint{lat: tx.lat, lon: tx.lon, second: uint16(tx.fixed), motion: now}
	if elapsed <= longestTrackGap {
		point.previous = tx.track.serial
	}
	l.newest++
	l.points[l.newest%trackPoints] = point
	tx.track = trackEnd{serial: l.newest, second: uint32(tx.fixed), motion: now}
}

// report is a vessel's position and motion at a time, in Unix seconds.
type report struct {
	time  int64
	place alert.Point
	motion
}

// reports gives a transmitter's track up to its latest position, oldest first, in the buffer. It goes back to the
// last report before since.
func (l *trackLog) reports(buffer []report, tx *transmitter, since int64) []report {
	reports := buffer[:0]
	if tx.hasTrackablePosition() && (uint32(tx.fixed) != tx.track.second || !l.holds(tx.track.serial)) {
		reports = append(reports, report{time: tx.fixed, place: tx.point(), motion: tx.motion()})
	}
	at := tx.fixed - int64(uint32(tx.fixed)-tx.track.second)
	for serial := tx.track.serial; l.holds(serial); {
		point := &l.points[serial%trackPoints]
		at -= int64(uint16(at) - point.second)
		reports = append(reports, report{time: at, place: pointOf(point.lat, point.lon), motion: point.motion})
		if at < since {
			break
		}
		serial = point.previous
	}
	slices.Reverse(reports)
	return reports
}

func (l *trackLog) holds(serial uint32) bool { return serial != 0 && l.newest-serial < trackPoints }

// hasTrackablePosition leaves out long-range, lost and false fixes, and a log that has given no time yet.
func (tx *transmitter) hasTrackablePosition() bool {
	return tx.exact && !tx.lostFix && !tx.isFalse && tx.fixed > 0
}

// Track gives the positions of an origin's vessel after a time, oldest first.
func (t *Table) Track(origin alert.Origin, after time.Time) (track []alert.Position) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, r := range t.tracks.reports(nil, t.vesselOf(origin), after.Unix()) {
		if r.time > after.Unix() {
			track = append(track, alert.Position{Point: r.place, Time: time.Unix(r.time, 0).UTC()})
		}
	}
	return track
}
