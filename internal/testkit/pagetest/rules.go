package pagetest

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"unicode/utf8"
)

func reply(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body)
}

// rules maps each rule of a service to whether a request has kept it.
type rules map[string]bool

// breaks fails the test and the request if a rule is broken.
func (s *Service) breaks(w http.ResponseWriter, status int, checked rules) (broken bool) {
	for rule, kept := range checked {
		if !kept {
			if status != http.StatusTooManyRequests || !s.ForgivesHaste.Load() {
				s.t.Errorf("a request breaks the service's rule: %s", rule)
			}
			reply(w, status, map[string]any{"error": rule, "errors": []string{rule}, "description": rule})
			return true
		}
	}
	return false
}

// readJSON reads a request of at most limit bytes that has no field which into lacks. It reports whether the request was such.
func (s *Service) readJSON(w http.ResponseWriter, r *http.Request, limit int, into any) bool {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return false // the station has gone away
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	return !s.breaks(w, http.StatusBadRequest, rules{
		"the body is JSON with known fields: " + string(body): decoder.Decode(into) == nil,
		"the body is declared as JSON":                        r.Header.Get("Content-Type") == "application/json",
		"the body is within the limit":                        len(body) <= limit,
	})
}

func within(text string, least, most int) bool {
	count := utf8.RuneCountInString(text)
	return utf8.ValidString(text) && count >= least && count <= most
}

func isPost(r *http.Request) bool { return r.Method == http.MethodPost }
