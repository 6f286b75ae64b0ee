package jsonappend

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func TestEveryByteInEveryPlaceStaysText(t *testing.T) {
	for c := range 256 {
		for at := range 19 {
			text := []byte(strings.Repeat("!", 19))
			text[at] = byte(c)
			var got string
			quoted := Bytes(nil, text)
			if err := json.Unmarshal(quoted, &got); err != nil || got != strings.ToValidUTF8(string(text), "\uFFFD") || string(quoted) != string(String(nil, text)) {
				t.Fatalf("%q became %s: %v", text, quoted, err)
			}
		}
	}
}

func TestATimeIsWrittenAsTheStandardLibraryWritesIt(t *testing.T) {
	const year = 365 * 24 * 3600
	random, zone := rand.New(rand.NewPCG(1, 1)), time.FixedZone("east", 5*3600)
	for range 2000 {
		at := time.Unix(random.Int64N(11_000*year)-2000*year, random.Int64N(1e9)).In(zone)
		for _, step := range []time.Duration{time.Nanosecond, 10 * time.Millisecond, 10 * time.Second} {
			at = at.Truncate(step)
			if got, want := string(Time(nil, at)), `"`+at.UTC().Format(time.RFC3339Nano)+`"`; got != want {
				t.Fatalf("got %s, want %s", got, want)
			}
		}
	}
}
