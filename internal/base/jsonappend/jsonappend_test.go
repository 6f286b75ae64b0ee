package jsonappend

import (
	"encoding/json"
	"strings"
	"testing"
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
