package geo

import "time"

const (
	// PositionError is how many miles apart two positions of one vessel can be at one time.
	PositionError = 10
	topKnots      = 40
)

// CanReach reports whether one vessel can have given both positions, with this time between them.
func CanReach(from, to Point, within time.Duration) bool {
	return from.Range(to) <= PositionError+topKnots*within.Abs().Hours()
}
