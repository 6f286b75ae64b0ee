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
	longestNote   = 1000
)

// operation carries out an operator's request, and gives the answer.
type operation[T any] func(*http.Request, api.Request) (T, error)

// posted gives the handler for an operation. An error that is not known to be of another kind is a bad request.
func posted[T any](h handlers, do operation[T]) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var result T
		request, err := h.readRequest(w, r)
		if err == nil {
			result, err = do(r, request)
		}
		switch {
		case err == nil:
			answer(w, result)
		case errors.Is(err, alert.ErrNoIncident):
			refuse(w, http.StatusNotFound, err.Error())
		case errors.Is(err, alert.ErrClosed), errors.Is(err, alert.ErrNewAlarm), errors.Is(err, alert.ErrNotesFull):
			refuse(w, http.StatusConflict, err.Error())
		default:
			refuse(w, http.StatusBadRequest, err.Error())
		}
	}
}

func (h handlers) readRequest(w http.ResponseWriter, r *http.Request) (request api.Request, err error) {
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxBody)).Decode(&request); err != nil && !errors.Is(err, io.EOF) {
		return request, errors.New(`the body must be short JSON, such as {"by": "Ann", "reason": "recovered", "mute": "24h"}`)
	}
	login, _, _ := r.BasicAuth() // a proxy in front may have checked it
	request.By = plaintext.OneLine(cmp.Or(request.By, login))
	request.Reason = plaintext.OneLine(request.Reason)
	if len([]rune(request.By)) > longestBy || len([]rune(request.Reason)) > longestReason {
		return request, fmt.Errorf("by can have %d characters at most, and reason %d", longestBy, longestReason)
	}
	request.User = plaintext.OneLine(h.userOf(r))
	request.By = cmp.Or(request.By, request.User)
	return request, nil
}

func (h handlers) action(kind coast.ActionType) operation[alert.Incident] {
	return func(r *http.Request, request api.Request) (alert.Incident, error) {
		mute, ok := settings.ParseDuration(cmp.Or(request.Mute, "0"))
		if !ok {
			return alert.Incident{}, errors.New("mute must be a duration, such as 24h or 7d")
		}
		action := alert.Action{Time: h.now().UTC(), By: request.By, User: request.User, Reason: request.Reason}
		if request.Alarm != nil {
			action.Alarm = *request.Alarm
		}
		if request.Alarm != nil && action.Alarm < 1 {
			return alert.Incident{}, errors.New("alarm counts from 1")
		}
		return h.Act(r.PathValue("id"), kind, action, mute)
	}
}

func (h handlers) drill(r *http.Request, request api.Request) (api.Drill, error) {
	return h.Drill(r.Context(), request.Who()), nil
}

func (h handlers) addNote(r *http.Request, request api.Request) (api.Detail, error) {
	id, text := r.PathValue("id"), printableLines(request.Text)
	if text == "" {
		return api.Detail{}, errors.New(`a note needs text, as in {"text": "Lifeboat launched", "by": "Ann"}`)
	}
	if utf8.RuneCountInString(text) > longestNote {
		return api.Detail{}, fmt.Errorf("a note can have %d characters at most: write it as several", longestNote)
	}
	if err := h.AddNote(id, alert.Note{Time: h.now().UTC(), By: request.Who(), Text: text}); err != nil {
		return api.Detail{}, err
	}
	if detail, found := h.Incident(id); found {
		return detail, nil
	}
	return api.Detail{}, alert.ErrNoIncident
}

// printableLines keeps a text's line breaks, and no other control character.
func printableLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = plaintext.OneLine(line)
	}
	return strings.TrimSpace(strings.Join(lines, "\n"))
}

func (h handlers) relearnRange(r *http.Request, request api.Request) (struct{}, error) {
	if name := r.PathValue("id"); !h.RelearnRange(name, request.Who()) {
		return struct{}{}, fmt.Errorf("there is no input %q", name)
	}
	return struct{}{}, nil
}
