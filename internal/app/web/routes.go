package web

import (
	"cmp"
	"context"
	"embed"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/coverage"
	"github.com/shorewatch/shorewatch/internal/app/export"
	"github.com/shorewatch/shorewatch/internal/app/tiles"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
	"github.com/shorewatch/shorewatch/internal/coast"
)

//go:generate go run ./coastline console/coastline.bin

//go:embed console
var consoleFiles embed.FS

const (
	defaultClosed = 1000
	mostClosed    = 50_000
	// listingsAtOnce bounds the memory that long answers to slow clients can hold.
	listingsAtOnce = 4
	listingWait    = 5 * time.Second
)

// Backend is the daemon as the routes see it.
type Backend interface {
	Healthy() error
	Status() api.Status
	// Incidents lists the open incidents if asked, then up to closed of the closed ones.
	Incidents(open bool, closed int) []*alert.Incident
	Incident(id string) (api.Detail, bool)
	Act(id string, kind coast.ActionType, action alert.Action, mute time.Duration) (alert.Incident, error)
	AddNote(id string, note alert.Note) error
	Drill(ctx context.Context, by string) api.Drill
	Identity(typed string, inmarsat bool) api.Identity
	WriteVessels(w io.Writer, box traffic.Box) error
	Coverage() []coverage.Report
	// RelearnRange forgets what an input has learned of its range.
	RelearnRange(input, by string) (found bool)
	InvalidIdentities() []traffic.Invalid
	CallsignMismatches() []traffic.Mismatch
	SharedIdentities() []traffic.Shared
}

type handlers struct {
	Backend
	userOf func(*http.Request) string
	now    func() time.Time
}

func routes(backend Backend, options Options, userOf func(*http.Request) string) http.Handler {
	h := handlers{Backend: backend, userOf: userOf, now: options.Now}
	mux := http.NewServeMux()
	console, _ := fs.Sub(consoleFiles, "console") // the name is valid
	files := http.FileServerFS(console)
	for pattern, handler := range map[string]http.HandlerFunc{
		"GET /{$}":                           files.ServeHTTP,
		"GET /console/{file}":                http.StripPrefix("/console", files).ServeHTTP,
		"GET /console/chart/{file}":          http.StripPrefix("/console", files).ServeHTTP,
		"GET /console/coastline.bin":         cached(http.StripPrefix("/console", files)),
		"GET /metrics":                       options.Metrics.ServeHTTP,
		"GET /-/healthy":                     h.healthy,
		"GET /-/ready":                       h.ready,
		"GET /api/v1/status":                 func(w http.ResponseWriter, _ *http.Request) { answer(w, h.Status()) },
		"GET /api/v1/events":                 options.Events.handler(backend),
		"GET /api/v1/incidents":              inTurn(h.incidents),
		"GET /api/v1/incidents/{id}":         h.incident,
		"POST /api/v1/incidents/{id}/ack":    posted(h, h.action(coast.Acknowledge)),
		"POST /api/v1/incidents/{id}/close":  posted(h, h.action(coast.Close)),
		"POST /api/v1/incidents/{id}/unmute": posted(h, h.action(coast.Unmute)),
		"POST /api/v1/incidents/{id}/notes":  posted(h, h.addNote),
		"GET /api/v1/chart":                  func(w http.ResponseWriter, _ *http.Request) { answerChart(w, options.Chart()) },
		tiles.FolderRoute:                    func(w http.ResponseWriter, r *http.Request) { options.Chart().ServeHTTP(w, r) },
		"GET /api/v1/vessels":                inTurn(compressedIfLong(h.vessels)),
		"POST /api/v1/drills":                posted(h, h.drill),
		"GET /api/v1/coverage":               func(w http.ResponseWriter, _ *http.Request) { answerList(w, h.Coverage()) },
		"POST /api/v1/coverage/{id}/relearn": posted(h, h.relearnRange),
		"GET /api/v1/identities/{id}":        h.identity,
		"GET /api/v1/invalid-identities":     inTurn(func(w http.ResponseWriter, _ *http.Request) { answerList(w, h.InvalidIdentities()) }),
		"GET /api/v1/shared-identities":      inTurn(func(w http.ResponseWriter, _ *http.Request) { answerList(w, h.SharedIdentities()) }),
		"GET /api/v1/callsign-mismatches":    inTurn(func(w http.ResponseWriter, _ *http.Request) { answerList(w, h.CallsignMismatches()) }),
	} {
		mux.Handle(pattern, handler)
	}
	for _, form := range export.Forms() {
		mux.Handle("GET /api/v1/incidents/{id}/"+form.Name, h.export(form))
	}
	return mux
}

// cached lets a browser keep a large file for a week.
func cached(next http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "private, max-age=604800")
		next.ServeHTTP(w, r)
	}
}

// Here and below, a write fails only when the client has gone.
func answer[T any](w http.ResponseWriter, value T) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(value)
}

// answerList writes an item at a time, so that a long list is never held as text.
func answerList[T any](w http.ResponseWriter, items []T) {
	w.Header().Set("Content-Type", "application/json")
	encoder := json.NewEncoder(w)
	_, _ = io.WriteString(w, "[")
	for i, item := range items {
		if i > 0 {
			_, _ = io.WriteString(w, ",")
		}
		if encoder.Encode(item) != nil {
			return
		}
	}
	_, _ = io.WriteString(w, "]\n")
}

func refuse(w http.ResponseWriter, status int, reason string) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	answer(w, api.Error{Text: reason})
}

// inTurn makes a request wait while listingsAtOnce others are being answered. Each route
// counts for itself, so that slow charts cannot keep a console from the list of incidents.
func inTurn(next http.HandlerFunc) http.HandlerFunc {
	answering := make(chan struct{}, listingsAtOnce)
	return func(w http.ResponseWriter, r *http.Request) {
		select {
		case answering <- struct{}{}:
			defer func() { <-answering }()
			next(w, r)
		case <-time.After(listingWait):
			refuse(w, http.StatusServiceUnavailable, "too many listings at once: try again")
		}
	}
}

func (h handlers) healthy(w http.ResponseWriter, _ *http.Request) {
	if err := h.Healthy(); err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	_, _ = io.WriteString(w, "healthy\n")
}

func (h handlers) ready(w http.ResponseWriter, _ *http.Request) {
	if status := h.Status(); !status.Ready {
		http.Error(w, strings.Join(status.Problems, "\n"), http.StatusServiceUnavailable)
		return
	}
	_, _ = io.WriteString(w, "ready\n")
}

func (h handlers) incidents(w http.ResponseWriter, r *http.Request) {
	limit, err := strconv.Atoi(cmp.Or(r.FormValue("limit"), strconv.Itoa(defaultClosed)))
	switch state := r.FormValue("state"); {
	case err != nil || limit < 1 || limit > mostClosed:
		refuse(w, http.StatusBadRequest, fmt.Sprintf("limit must be from 1 to %d", mostClosed))
	case state == "" || state == "open":
		answerList(w, h.Incidents(true, 0))
	case state == "all" || state == "closed":
		answerList(w, h.Incidents(state == "all", limit))
	default:
		refuse(w, http.StatusBadRequest, "state must be open, closed or all")
	}
}

func (h handlers) incident(w http.ResponseWriter, r *http.Request) {
	if detail, found := h.Incident(r.PathValue("id")); found {
		answer(w, detail)
	} else {
		refuse(w, http.StatusNotFound, alert.ErrNoIncident.Error())
	}
}

func (h handlers) identity(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	inmarsat := query.Has("inmarsat") // the bare key means true
	if value := query.Get("inmarsat"); value != "" {
		inmarsat, _ = strconv.ParseBool(value)
	}
	if identity := h.Identity(r.PathValue("id"), inmarsat); identity.Error == "" {
		answer(w, identity)
	} else {
		refuse(w, http.StatusBadRequest, identity.Error)
	}
}
