package traffic

import (
	"math"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
)

// The grid lets a search cost what lies near its centre, and not what the table holds.

// layer is a part of the grid. A search for vessels under way need not pass through a harbour's moored ones.
type layer int32

const (
	stillLayer layer = iota
	underWayLayer
	layers
)

const (
	cellsInDegree = 16
	gridRows      = 180*cellsInDegree + 1
	gridColumns   = 360 * cellsInDegree
	bucketBits    = 16

	// rescuersCell has no place. It holds the few that matter from far off: lifeboats, aircraft, and whatever
	// else is faster than fastestVessel. Cell 0 is for transmitters that are not in the grid.
	rescuersCell = -1
)

type grid struct {
	// buckets head the lists of transmitters. Several cells share each, and the first is the rescuers' own.
	buckets [1 + 1<<bucketBits]int32
	// inSquare counts the transmitters in each square degree, so that a wide search can skip empty sea.
	inSquare [layers][181][360]int32
}

func cellAt(l layer, row, column int) int32 {
	return int32(1 + (int(l)*gridRows+row)*gridColumns + column)
}

func rowOf(lat float64) int { return min(max(0, int((lat+90)*cellsInDegree)), gridRows-1) }

// columnOf counts on past the 180th meridian. Its remainder by gridColumns is the column.
func columnOf(lon float64) int { return int((lon + 180 + 360) * cellsInDegree) }

func (g *grid) bucketOf(cell int32) *int32 {
	if cell == rescuersCell {
		return &g.buckets[0]
	}
	const goldenRatio = 0x9E3779B1 // spreads neighbouring cells evenly
	return &g.buckets[1+uint32(cell)*goldenRatio>>(32-bucketBits)]
}

func (g *grid) count(cell, by int32) {
	if cell != rescuersCell {
		row, column := (cell-1)/gridColumns, (cell-1)%gridColumns
		g.inSquare[row/gridRows][row%gridRows/cellsInDegree][column/cellsInDegree] += by
	}
}

func (tx *transmitter) isRescuer() bool  { return tx.aircraft || tx.shipType == searchAndRescue }
func (tx *transmitter) isUnderWay() bool { return tx.knots() >= stoppedKnots }

// knots is negative if the speed is not known.
func (tx *transmitter) knots() float64 { return float64(tx.speed) / 10 }

// putInGrid files a transmitter by its present place, speed and type.
func (t *Table) putInGrid(slot int32) {
	tx := t.at(slot)
	if tx.isRescuer() || tx.knots() > fastestVessel/geo.Knot {
		t.moveToCell(slot, rescuersCell)
		return
	}
	l, place := stillLayer, tx.point()
	if tx.isUnderWay() {
		l = underWayLayer
	}
	t.moveToCell(slot, cellAt(l, rowOf(place.Lat), columnOf(place.Lon)%gridColumns))
}

func (t *Table) moveToCell(slot, cell int32) {
	tx := t.at(slot)
	if tx.cell == cell {
		return
	}
	if tx.cell != 0 {
		t.grid.count(tx.cell, -1)
		t.at(tx.inCell.next).inCell.previous = tx.inCell.previous
		if tx.inCell.previous == 0 {
			*t.grid.bucketOf(tx.cell) = tx.inCell.next
		} else {
			t.at(tx.inCell.previous).inCell.next = tx.inCell.next
		}
	}
	tx.cell = cell
	if cell != 0 {
		t.grid.count(cell, 1)
		first := t.grid.bucketOf(cell)
		tx.inCell = link{next: *first}
		t.at(*first).inCell.previous = slot
		*first = slot
	}
}

// eachWithin visits every transmitter that a circle holds, and some more.
func (t *Table) eachWithin(at alert.Point, miles float64, visit func(*transmitter)) {
	t.eachInCell(rescuersCell, visit)
	for l := range layers {
		t.eachInLayer(l, at, miles, visit)
	}
}

// eachInLayer visits the transmitters in every cell of a layer that a circle touches.
func (t *Table) eachInLayer(l layer, at alert.Point, miles float64, visit func(*transmitter)) {
	degrees := miles / 60
	west, east := 0, gridColumns-1
	if edge := math.Abs(at.Lat) + degrees; edge < 90 {
		if width := degrees / math.Cos(edge*math.Pi/180); width < 90 {
			west, east = columnOf(at.Lon-width), columnOf(at.Lon+width)
		}
	}
	south, north := rowOf(at.Lat-degrees), rowOf(at.Lat+degrees)
	for lat := south / cellsInDegree; lat <= north/cellsInDegree; lat++ {
		for lon := west / cellsInDegree; lon <= east/cellsInDegree; lon++ {
			if t.grid.inSquare[l][lat][lon%360] == 0 {
				continue
			}
			for row := max(south, lat*cellsInDegree); row <= min(north, (lat+1)*cellsInDegree-1); row++ {
				for column := max(west, lon*cellsInDegree); column <= min(east, (lon+1)*cellsInDegree-1); column++ {
					t.eachInCell(cellAt(l, row, column%gridColumns), visit)
				}
			}
		}
	}
}

func (t *Table) eachInCell(cell int32, visit func(*transmitter)) {
	for slot := *t.grid.bucketOf(cell); slot != 0; {
		tx := t.at(slot)
		if tx.cell == cell {
			visit(tx)
		}
		slot = tx.inCell.next
	}
}
