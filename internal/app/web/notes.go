package web

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

const longestNote = 1000

func (h handlers) addNote(w http.ResponseWriter, r *http.Request) {
	request, ok := h.readRequest(w, r)
	if !ok {
		return
	}
	text := printableLines(request.Text)
	if text == "" {
		refuse(w, http.StatusBadRequest, `a note needs text, as in {"text": "Lifeboat launched", "by": "Ann"}`)
		return
	}
	if utf8.RuneCountInString(text) > longestNote {
		refuse(w, http.StatusBadRequest, fmt.Sprintf("a note can have %d characters at most: write it as several", longestNote))
		return
	}
	err := h.AddNote(r.PathValue("id"), alert.Note{Time: h.now().UTC(), By: request.Who(), Text: text})
	switch {
	case err == nil:
		h.incident(w, r)
	case errors.Is(err, alert.ErrNoIncident):
		refuse(w, http.StatusNotFound, err.Error())
	default:
		refuse(w, http.StatusConflict, err.Error())
	}
}

// printableLines keeps a text's line breaks, and no other control character.
func printableLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = plaintext.OneLine(line)
	}
	return strings.TrimSpace(strings.Join(lines, "\n"))
}
