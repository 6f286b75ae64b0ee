package register

import (
	"cmp"
	"math/bits"
	"slices"
)

type indexEntry struct {
	hash   uint64
	row    int32
	field  uint8
	shared bool
}

// sortByHash sorts by hash, then row. Hashes are spread evenly, so one pass
// on their first bits leaves only short runs to sort.
func sortByHash(entries []indexEntry) []indexEntry {
	width := min(bits.Len(uint(len(entries))), 16)
	run := func(e indexEntry) uint64 { return e.hash >> (64 - width) }
	ends := make([]int, 1<<width+1)
	for _, e := range entries {
		ends[run(e)+1]++
	}
	for i := 1; i < len(ends); i++ {
		ends[i] += ends[i-1]
	}
	sorted := make([]indexEntry, len(entries))
	for _, e := range entries {
		sorted[ends[run(e)]] = e
		ends[run(e)]++
	}
	start := 0
	for _, end := range ends {
		slices.SortFunc(sorted[start:end], func(a, b indexEntry) int {
			if a.hash != b.hash {
				return cmp.Compare(a.hash, b.hash)
			}
			return cmp.Compare(a.row, b.row)
		})
		start = end
	}
	return sorted
}

func (l *loader) sortIndex() {
	l.index = sortByHash(slices.DeleteFunc(l.index, func(e indexEntry) bool { return l.rows[e.row] == "" }))
	for i := 1; i < len(l.index); i++ {
		earlier, later := l.index[i-1], l.index[i]
		if earlier.hash == later.hash && earlier.row != later.row && !later.shared {
			l.layout, l.line = l.origins[later.row].layout, l.origins[later.row].line
			l.found(int(later.field), "the ship on %v has this identifier too; both will be shown", l.origins[earlier.row])
		}
	}
}
