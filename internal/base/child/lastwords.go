package child

import (
	"slices"
	"strings"
	"sync"

	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

const lastWordsBytes, lastWordsLines = 1024, 3

// lastWords keeps the end of what a program prints.
type lastWords struct {
	mu   sync.Mutex
	tail []byte
}

func (w *lastWords) Write(text []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.tail = append(w.tail, text...)
	w.tail = slices.Delete(w.tail, 0, max(len(w.tail)-lastWordsBytes, 0))
	return len(text), nil
}

// String gives the last lines as one line of printable text. It may be empty.
func (w *lastWords) String() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	var lines []string
	isLineEnd := func(r rune) bool { return r == '\n' || r == '\r' }
	for line := range strings.FieldsFuncSeq(strings.ToValidUTF8(string(w.tail), " "), isLineEnd) {
		if line = plaintext.OneLine(line); line != "" {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines[max(len(lines)-lastWordsLines, 0):], " / ")
}
