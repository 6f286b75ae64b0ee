package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/export"
)

const (
	defaultClosed = 1000
	mostClosed    = 50_000
)

// listing is which incidents a request asks for.
type listing struct {
	open, closed bool
	// limit counts only the closed ones.
	limit  int
	opened api.Period
	words  []string // in lower case
}

// parseListing sets no limit of its own on a report or a period, which would be wrong if it were cut short.
func parseListing(r *http.Request, now time.Time, isReport bool) (asked listing, err error) {
	asked.opened, err = api.ParsePeriod(r.FormValue("since"), r.FormValue("until"), now)
	if err != nil {
		return asked, err
	}
	state, hasPeriod := r.FormValue("state"), asked.opened != api.Period{}
	if state == "" && hasPeriod {
		state = "all"
	}
	if !slices.Contains([]string{"", "open", "closed", "all"}, state) {
		return asked, errors.New("state must be open, closed or all")
	}
	asked.open, asked.closed = state != "closed", state == "closed" || state == "all"
	asked.words = strings.Fields(strings.ToLower(r.FormValue("q")))

	limit := r.FormValue("limit")
	if limit == "" && (isReport || hasPeriod) {
		asked.limit = math.MaxInt
		return asked, nil
	}
	asked.limit, err = strconv.Atoi(cmp.Or(limit, strconv.Itoa(defaultClosed)))
	if err != nil || asked.limit < 1 || asked.limit > mostClosed {
		return asked, fmt.Errorf("limit must be from 1 to %d", mostClosed)
	}
	return asked, nil
}

func (l listing) wants(in *alert.Incident) bool {
	if !l.opened.Contains(in.Opened) {
		return false
	}
	if len(l.words) == 0 {
		return true
	}
	text := strings.ToLower(searchedText(in))
	return !slices.ContainsFunc(l.words, func(word string) bool { return !strings.Contains(text, word) })
}

func searchedText(in *alert.Incident) string {
	parts := []string{in.ID, in.Summary, in.Kind.String(), in.Text, in.Vessel.Name, in.Vessel.Callsign}
	for _, ship := range in.Ships {
		parts = append(parts, ship.Name, ship.Callsign)
	}
	if in.Acknowledged != nil {
		parts = append(parts, in.Acknowledged.Who())
	}
	if in.Closed != nil {
		parts = append(parts, in.Closed.Who(), in.Closed.Reason)
	}
	return strings.Join(parts, " ")
}

// from gives the open incidents and then the closed ones, which are read only as fast as they are taken.
func (l listing) from(ctx context.Context, backend Backend) iter.Seq[*alert.Incident] {
	return func(yield func(*alert.Incident) bool) {
		listed := map[string]bool{} // an open one may close while it is being sent
		if l.open {
			for _, in := range backend.OpenIncidents() {
				listed[in.ID] = true
				if l.wants(in) && !yield(in) {
					return
				}
			}
		}
		if !l.closed {
			return
		}
		left := l.limit
		for in := range backend.ClosedIncidents() {
			if left == 0 || ctx.Err() != nil || in.Closed.Time.Before(l.opened.Since) {
				return
			}
			if listed[in.ID] || !l.wants(in) {
				continue
			}
			left--
			if !yield(in) {
				return
			}
		}
	}
}

// incidents answers as JSON or as CSV. Only listings of closed incidents take turns: the open ones always answer.
func (h handlers) incidents(archive turns, asCSV bool) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		asked, err := parseListing(r, h.now(), asCSV)
		if err != nil {
			refuse(w, http.StatusBadRequest, err.Error())
			return
		}
		send := func(w http.ResponseWriter, r *http.Request) {
			incidents := asked.from(r.Context(), h.Backend)
			if !asCSV {
				answerEach(patient{w}, incidents)
				return
			}
			setDownload(w, "text/csv; charset=utf-8", "incidents.csv")
			_ = export.WriteCSV(patient{w}, incidents, h.AlarmRaised) // it fails only when the client has gone
		}
		if asked.closed {
			send = archive.take(send)
		}
		send(w, r)
	}
}

func (h handlers) backup(w http.ResponseWriter, r *http.Request) {
	snapshot, err := h.Backup(r.Context())
	if errors.Is(err, errOnlyLooks) {
		refuse(w, http.StatusForbidden, err.Error())
		return
	} else if err != nil {
		refuse(patient{w}, http.StatusServiceUnavailable, err.Error())
		return
	}
	defer snapshot.Close()
	setDownload(w, "application/octet-stream", "shorewatch-backup.db")
	if _, err := io.Copy(patient{w}, snapshot); err != nil {
		panic(http.ErrAbortHandler) // so that the client does not take a part for the whole
	}
}

// patient lets a long answer take any time, as long as the client keeps reading.
type patient struct{ http.ResponseWriter }

func (p patient) Write(data []byte) (int, error) {
	_ = http.NewResponseController(p.ResponseWriter).SetWriteDeadline(time.Now().Add(writeTimeout)) // both protocols support deadlines
	return p.ResponseWriter.Write(data)
}
