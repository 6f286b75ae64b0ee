package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/api"
)

var errOnlyLooks = errors.New("this user is among the viewers, who may only look")

// viewerCheck gives a function that tells whether a request's user is a viewer now, since a reload can change that.
// A name that only a proxy has checked counts too: claiming a viewer's name gains nothing.
func (g *guard) viewerCheck(r *http.Request) (isViewer func() bool) {
	login, _, _ := r.BasicAuth()
	user := g.userOf(r)
	return func() bool {
		return slices.ContainsFunc(g.Viewers(), func(viewer string) bool {
			return viewer != "" && (strings.EqualFold(viewer, user) || strings.EqualFold(viewer, login))
		})
	}
}

// byRole gives viewers routes of their own, so that they neither act nor take an operator's turn.
func (g *guard) byRole(backend Backend) http.Handler {
	forOperators, forViewers := routes(backend, g), routes(impersonal{backend}, g)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case !g.viewerCheck(r)():
			forOperators.ServeHTTP(w, r)
		case r.Method == http.MethodGet || r.Method == http.MethodHead:
			forViewers.ServeHTTP(w, r)
		default:
			refuse(w, http.StatusForbidden, errOnlyLooks.Error())
		}
	})
}

// Notices tells of viewers that match no login. Such a name is often a slip, which leaves the real user free to act.
func (s *Server) Notices() (notices []string) {
	viewers := s.options.Viewers()
	if len(viewers) == 0 {
		return nil
	}
	settings := s.guard.settings()
	if settings.checksCertificates() {
		return nil // the names in certificates are not known here
	}
	logins := map[string]bool{}
	for name := range settings.Users {
		logins[strings.ToLower(name)] = true
	}
	for _, viewer := range viewers {
		if !logins[strings.ToLower(viewer)] {
			notices = append(notices, fmt.Sprintf("viewer %q is not among the basic_auth_users of web_config_file, so that name may restrict nobody", viewer))
		}
	}
	return notices
}

// impersonal is the daemon as a viewer sees it: without the register's personal fields.
type impersonal struct{ Backend }

func (b impersonal) Status() api.Status {
	status := b.Backend.Status()
	status.Viewer = true
	return status
}

func (b impersonal) OpenIncidents() []*alert.Incident {
	return slices.Collect(withoutContacts(slices.Values(b.Backend.OpenIncidents())))
}

func (b impersonal) ClosedIncidents() iter.Seq[*alert.Incident] {
	return withoutContacts(b.Backend.ClosedIncidents())
}

func withoutContacts(incidents iter.Seq[*alert.Incident]) iter.Seq[*alert.Incident] {
	return func(yield func(*alert.Incident) bool) {
		incidents(func(in *alert.Incident) bool { return yield(new(in.WithoutContacts())) })
	}
}

func (b impersonal) Incident(id string) (api.Detail, bool) {
	detail, found := b.Backend.Incident(id)
	detail.Incident = detail.WithoutContacts()
	return detail, found
}

func (b impersonal) Identity(typed string, inmarsat bool) api.Identity {
	identity := b.Backend.Identity(typed, inmarsat)
	identity.Ships = alert.Incident{Ships: identity.Ships}.WithoutContacts().Ships
	return identity
}

func (impersonal) Backup(context.Context) (io.ReadCloser, error) { return nil, errOnlyLooks }
