package delivery

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestACursorStopsAtTheFirstEntryThatIsNotDealtWith(t *testing.T) {
	const entries = 200
	for seed := range uint64(20) {
		var cursor Cursor
		for number := range uint64(entries) {
			cursor.Distress.Add(number)
		}
		done := make([]bool, entries+1)
		for _, number := range rand.New(rand.NewPCG(seed, 0)).Perm(entries) {
			done[number] = cursor.Pass(uint64(number))
			if want := uint64(slices.Index(done, false)); cursor.Stored.Next != want || cursor.Distress.Has(uint64(number)) {
				t.Fatalf("seed %d: after %d the cursor is at %d, want %d; distress %v", seed, number, cursor.Stored.Next, want, cursor.Distress)
			}
		}
		if cursor.Stored.Next != entries || len(cursor.passed) != 0 {
			t.Fatalf("seed %d: %+v", seed, cursor)
		}
	}
}

func TestACursorThatRemembersTooMuchRepeatsAndNeverSkips(t *testing.T) {
	var cursor Cursor
	for number := range uint64(maxPassed) {
		cursor.Pass(number + 1)
	}
	if cursor.Pass(maxPassed+1) || !cursor.Pass(0) || cursor.Stored.Next != maxPassed+1 {
		t.Errorf("the cursor is at %d", cursor.Stored.Next)
	}
}
