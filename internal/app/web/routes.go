package web

import (
	"context"
	"embed"
	"encoding/json"
	"io"
	"io/fs"
	"iter"
	"mime"
	"net/http"
	"slices"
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
	// listingsAtOnce bounds the memory that long answers to slow clients can hold.
	listingsAtOnce = 4
	listingWait    = 5 * time.Second
)

// Backend is the daemon as the routes see it. A method that gives personal fields needs its twin in [impersonal].
type Backend interface {
	Healthy() error
	Status() api.Status
	OpenIncidents() []*alert.Incident
	// ClosedIncidents gives the latest first.
	ClosedIncidents() iter.Seq[*alert.Incident]
	// AlarmRaised gives the time of an incident's last alarm, or zero if that is not known.
	AlarmRaised(*alert.Incident) time.Time
	Backup(context.Context) (io.ReadCloser, error)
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

func routes(backend Backend, g *guard) http.Handler {
	options, archive := g.Options, make(turns, listingsAtOnce)
	h := handlers{Backend: backend, userOf: g.userOf, now: options.Now}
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
		"GET /api/v1/events":                 options.Events.handler(backend, g.viewerCheck),
		"GET /api/v1/incidents":              h.incidents(archive, false),
		"GET /api/v1/incidents.csv":          h.incidents(archive, true),
		"GET /api/v1/backup":                 make(turns, 1).take(h.backup),
		"GET /api/v1/incidents/{id}":         h.incident,
		"POST /api/v1/incidents/{id}/ack":    posted(h, h.action(coast.Acknowledge)),
		"POST /api/v1/incidents/{id}/close":  posted(h, h.action(coast.Close)),
		"POST /api/v1/incidents/{id}/unmute": posted(h, h.action(coast.Unmute)),
		"POST /api/v1/incidents/{id}/notes":  posted(h, h.addNote),
		"GET /api/v1/chart":                  func(w http.ResponseWriter, _ *http.Request) { answerChart(w, options.Chart()) },
		"GET /api/v1/areas":                  inTurn(compressedIfLong(func(w http.ResponseWriter, _ *http.Request) { answerAreas(w, options.Areas()) })),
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

func answerList[T any](w http.ResponseWriter, items []T) { answerEach(w, slices.Values(items)) }

// answerEach writes a list an item at a time, so that a long one is never held as text.
func answerEach[T any](w http.ResponseWriter, items iter.Seq[T]) {
	w.Header().Set("Content-Type", "application/json")
	encoder := json.NewEncoder(w)
	_, _ = io.WriteString(w, "[")
	separator := ""
	for item := range items {
		_, _ = io.WriteString(w, separator)
		separator = ","
		if encoder.Encode(item) != nil {
			return
		}
	}
	_, _ = io.WriteString(w, "]\n")
}

// setDownload has a browser save the answer as a file.
func setDownload(w http.ResponseWriter, contentType, name string) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
}

func refuse(w http.ResponseWriter, status int, reason string) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	answer(w, api.Error{Text: reason})
}

// inTurn makes a request wait while listingsAtOnce others of its route are being answered.
func inTurn(next http.HandlerFunc) http.HandlerFunc { return make(turns, listingsAtOnce).take(next) }

// turns has room for the requests that may be answered at once.
type turns chan struct{}

func (answering turns) take(next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		select {
		case answering <- struct{}{}:
			defer func() { <-answering }()
			next(w, r)
		case <-time.After(listingWait):
			refuse(w, http.StatusServiceUnavailable, "too many such requests at once: try again")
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
