package web

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/coast"
)

const (
	maxBody       = 8 << 10
	longestBy     = 64
	longestReason = 500
)

// readRequest answers a bad request itself.
func (h handlers) readRequest(w http.ResponseWriter, r *http.Request) (request api.Request, ok bool) {
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxBody)).Decode(&request); err != nil && !errors.Is(err, io.EOF) {
		refuse(w, http.StatusBadRequest, `the body must be short JSON, such as {"by": "Ann", "reason": "recovered", "mute": "24h"}`)
		return request, false
	}
	login, _, _ := r.BasicAuth() // a proxy in front may have checked it
	request.By = plaintext.OneLine(cmp.Or(request.By, login))
	request.Reason = plaintext.OneLine(request.Reason)
	if len([]rune(request.By)) > longestBy || len([]rune(request.Reason)) > longestReason {
		refuse(w, http.StatusBadRequest, fmt.Sprintf("by can have %d characters at most, and reason %d", longestBy, longestReason))
		return request, false
	}
	request.User = plaintext.OneLine(h.userOf(r))
	request.By = cmp.Or(request.By, request.User)
	return request, true
}

func (h handlers) action(kind coast.ActionType) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		request, ok := h.readRequest(w, r)
		if !ok {
			return
		}
		mute, ok := settings.ParseDuration(cmp.Or(request.Mute, "0"))
		if !ok {
			refuse(w, http.StatusBadRequest, "mute must be a duration, such as 24h or 7d")
			return
		}
		action := alert.Action{Time: h.now().UTC(), By: request.By, User: request.User, Reason: request.Reason}
		if request.Alarm != nil {
			action.Alarm = *request.Alarm
		}
		if request.Alarm != nil && action.Alarm < 1 {
			refuse(w, http.StatusBadRequest, "alarm counts from 1")
			return
		}
		incident, err := h.Act(r.PathValue("id"), kind, action, mute)
		switch {
		case err == nil:
			answer(w, incident)
		case errors.Is(err, alert.ErrNoIncident):
			refuse(w, http.StatusNotFound, err.Error())
		case errors.Is(err, alert.ErrClosed), errors.Is(err, alert.ErrNewAlarm):
			refuse(w, http.StatusConflict, err.Error())
		default:
			refuse(w, http.StatusBadRequest, err.Error())
		}
	}
}

func (h handlers) drill(w http.ResponseWriter, r *http.Request) {
	if request, ok := h.readRequest(w, r); ok {
		answer(w, h.Drill(r.Context(), request.Who()))
	}
}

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
