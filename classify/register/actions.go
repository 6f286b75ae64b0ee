package register

import (
	"hash/maphash"
	"slices"
	"strings"
)

// apply carries out a row's action code. An unknown code has its finding, and adds the ship.
func (l *loader) apply(cells *row) {
	action := cells[fieldAction]
	if action != "M" && action != "S" {
		l.add(cells)
		return
	}
	if l.current == nil {
		l.current = make(map[string][]int32, 2*cap(l.rows))
		for at := range l.rows {
			l.makeCurrent(at)
		}
	}
	at, found := l.target(cells)
	switch {
	case !found && action == "S":
		l.found(fieldAction, "no earlier row has this MMSI or call sign, so nothing is suppressed")
	case !found:
		l.found(fieldAction, "no earlier row has this MMSI or call sign, so the ship is added")
		l.add(cells)
	default:
		earlier := unpack(l.rows[at])
		for _, id := range [...]string{earlier[fieldMMSI], earlier[fieldCallsign]} {
			l.current[id] = slices.DeleteFunc(l.current[id], func(other int32) bool { return other == at })
		}
		l.rows[at] = ""
		l.ships--
		if action == "S" {
			return
		}
		// An empty cell keeps its value: a correction must not cost a ship its contacts.
		for number, cell := range cells {
			if cell != "" {
				earlier[number] = cell
			}
		}
		l.add(&earlier)
	}
}

// target finds the ship that an M or S row means: by both identifiers if it can, else by either.
func (l *loader) target(cells *row) (at int32, found bool) {
	byMMSI, byCallsign := l.current[cells[fieldMMSI]], l.current[cells[fieldCallsign]]
	if len(byMMSI) > 0 && len(byCallsign) > 0 {
		if _, both := slices.BinarySearch(byMMSI, byCallsign[len(byCallsign)-1]); both {
			return byCallsign[len(byCallsign)-1], true
		}
	}
	for _, rows := range [...][]int32{byMMSI, byCallsign, l.current[cells[fieldFormerCallsign]]} {
		if len(rows) > 1 {
			l.found(fieldAction, "%d earlier ships have this identifier; the one on %v is taken", len(rows), l.origins[rows[len(rows)-1]])
		}
		if len(rows) > 0 {
			return rows[len(rows)-1], true
		}
	}
	return 0, false
}

func (l *loader) add(cells *row) {
	at := len(l.rows)
	indexedBefore := len(l.index)
	usable := false
	cells.eachKey(func(number int, k key) {
		usable = usable || !k.space.mayBeShared()
		shared := k.space.mayBeShared() || (number == fieldBeacons && len(k.text) == 9)
		l.index = append(l.index, indexEntry{hash: maphash.Comparable(l.seed, k), row: int32(at), field: uint8(number), shared: shared})
	})
	if !usable {
		l.index = l.index[:indexedBefore]
		l.leaveOut(Finding{Column: l.layout.first[fieldMMSI], Field: fields[fieldMMSI].name, Text: "the row has no usable identifier, and is left out"})
		return
	}
	if cells[fieldName] == "" {
		l.found(fieldName, "a ship name is required")
	}
	if cells[fieldMMSI] == "" && cells[fieldCallsign] == "" {
		l.found(fieldMMSI, "a call sign or an MMSI is required")
	}
	if cells[fieldAdministration] == "" && l.layout.first[fieldAdministration] != 0 {
		l.found(fieldAdministration, "ITU requires the administration")
	}
	l.rows = append(l.rows, cells.pack())
	l.origins = append(l.origins, origin{layout: l.layout, line: l.line})
	l.ships++
	if l.current != nil {
		l.makeCurrent(at)
	}
}

// makeCurrent lets later M and S rows find a row by its MMSI and its call sign.
func (l *loader) makeCurrent(at int) {
	number := 0
	for cell := range strings.SplitSeq(l.rows[at], cellSeparator) {
		if cell != "" && (number == fieldCallsign || number == fieldMMSI) {
			l.current[cell] = append(l.current[cell], int32(at))
		}
		number++
		if number > fieldMMSI {
			return
		}
	}
}
