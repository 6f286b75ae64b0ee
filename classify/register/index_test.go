package register

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortByHashAgreesWithAPlainSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, count := range []int{0, 1, 2, 1000, 70_000} {
		entries := make([]indexEntry, count)
		for i := range entries {
			entries[i] = indexEntry{hash: random.Uint64() & 0xffff_c000_0000_0001, row: random.Int32()} // so that some are equal
		}
		want := slices.SortedFunc(slices.Values(entries), func(a, b indexEntry) int { return cmp.Or(cmp.Compare(a.hash, b.hash), cmp.Compare(a.row, b.row)) })
		if !slices.Equal(sortByHash(entries), want) {
			t.Errorf("%d entries are out of order", count)
		}
	}
}
