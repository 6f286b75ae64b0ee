// Package classify tells what a maritime identity (MMSI) belongs to, by
// Recommendation ITU-R M.585-10, and why an invalid one is invalid.
//
// A lookup takes no lock and allocates nothing. [Lookup] uses the built-in
// table; a [Classifier] can have its table replaced while it is in use.
package classify

import "sync/atomic"

// Table is an immutable set of allocated MIDs.
type Table struct {
	details [1000]uint32 // each MID's value for Identity.detail, or 0 if it is not allocated
	names   [1000]string
}

// Each of these is indexed by one digit of the identity.
var (
	coastSubclasses    = [10]Subclass{1: CoastRadio, 2: Port, 3: Pilot, 4: Repeater, 5: BaseStation}
	aircraftSubclasses = [10]Subclass{1: FixedWing, 5: Helicopter}
	atonSubclasses     = [10]Subclass{1: Physical, 6: Virtual, 8: Mobile}
	beaconClasses      = [5]Class{0: SART, 2: MOB, 4: EPIRB}
)

// Lookup classifies an identity by the built-in table.
func Lookup(mmsi MMSI) Identity { return builtin.Lookup(mmsi) }

// Lookup classifies an identity.
func (t *Table) Lookup(mmsi MMSI) Identity {
	if isShip(mmsi) {
		return t.withMID(uint32(mmsi)/1_000_000, Ship, NoSubclass)
	}
	return t.lookupOther(mmsi)
}

// isShip reports whether an identity starts with 2 to 7 and is not nine equal digits.
// Nine in ten identities on the air are such, so this is tested first.
func isShip(mmsi MMSI) bool {
	return mmsi >= 200_000_000 && mmsi < 800_000_000 && mmsi%111_111_111 != 0
}

// lookupOther classifies every identity that is not a ship's. Each case gives its form in M.585.
func (t *Table) lookupOther(mmsi MMSI) Identity {
	n := uint32(mmsi)
	first3 := n / 1_000_000
	switch {
	case n > maxMMSI:
		return Identity{Problem: OutOfRange}
	case n%111_111_111 == 0: // nine equal digits
		return Identity{Problem: Placeholder}
	case n == 123_456_789, n == 987_654_321, n == 1_193_046: // the last is 0x123456, a factory default
		return Identity{Problem: Placeholder}
	case n == 9_990_000: // 009990000
		return Identity{Class: CoastGroup, Subclass: AllCoastStations}
	case first3 < 10 && n%10_000 == 0: // 00MID0000
		return t.withMID(n/10_000, CoastGroup, Administration)
	case first3 < 10: // 00MIDXXXX
		return t.withMID(n/10_000, Coast, coastSubclasses[n/1000%10])
	case first3 < 100: // 0MIDXXXXX
		return t.withMID(n/100_000, ShipGroup, NoSubclass)
	case first3 == 111 && n%1000 == 0: // 111MID000
		return t.withMID(n/1000%1000, SARAircraftGroup, NoSubclass)
	case first3 == 111: // 111MIDXXX
		return t.withMID(n/1000%1000, SARAircraft, aircraftSubclasses[n/100%10])
	case first3/100 == 8: // 8MIDXXXXX
		return t.withMID(n/100_000%1000, Handheld, NoSubclass)
	case first3 == 970, first3 == 972, first3 == 974: // 97TXXYYYY
		id := Identity{Class: beaconClasses[first3-970], detail: n % 1_000_000}
		if id.detail < 10_000 { // the manufacturer XX is 00
			id.Subclass = TestBeacon
		}
		return id
	case first3 == 979: // 979YYYYYY
		return Identity{Class: AMRD}
	case first3/10 == 98: // 98MIDXXXX
		return t.withMID(n/10_000%1000, Craft, NoSubclass)
	case first3/10 == 99: // 99MIDXXXX
		return t.withMID(n/10_000%1000, AtoN, atonSubclasses[n/1000%10])
	}
	return Identity{Problem: NoFormat}
}

// withMID gives an identity of this class, or an invalid one if the MID is not allocated.
func (t *Table) withMID(mid uint32, class Class, subclass Subclass) Identity {
	if detail := t.details[mid]; detail != 0 {
		return Identity{Class: class, Subclass: subclass, detail: detail}
	}
	return Identity{Problem: UnallocatedMID, detail: mid << 16}
}

// Holder gives the name of the country or territory that holds a MID, or "".
func (t *Table) Holder(mid int) string {
	if mid < 0 || mid >= len(t.names) {
		return ""
	}
	return t.names[mid]
}

// Classifier is a table that can be replaced while other goroutines use it.
// The zero value holds the built-in table.
type Classifier struct {
	table atomic.Pointer[Table]
}

// Table gives the table now in use.
func (c *Classifier) Table() *Table {
	if t := c.table.Load(); t != nil {
		return t
	}
	return builtin
}

// Swap makes later lookups use t.
func (c *Classifier) Swap(t *Table) { c.table.Store(t) }

// Lookup classifies an identity by the table now in use.
func (c *Classifier) Lookup(mmsi MMSI) Identity {
	t := c.Table()
	// This repeats Table.Lookup, because calling it would make a lookup a quarter slower.
	if isShip(mmsi) {
		return t.withMID(uint32(mmsi)/1_000_000, Ship, NoSubclass)
	}
	return t.lookupOther(mmsi)
}
