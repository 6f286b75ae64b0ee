package web

import (
	"bytes"
	"net/http"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/app/export"
)

// export serves an incident in one of the forms in which it is handed on.
func (h handlers) export(form export.Form) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		detail, found := h.Incident(r.PathValue("id"))
		if !found {
			refuse(w, http.StatusNotFound, alert.ErrNoIncident.Error())
			return
		}
		var body bytes.Buffer // so that half a document is never taken for a whole one
		if err := form.Write(&body, &export.Case{Detail: detail, Station: h.Status().Station, Now: h.now()}); err != nil {
			refuse(w, http.StatusInternalServerError, err.Error())
			return
		}
		header := w.Header()
		header.Set("Content-Type", form.ContentType)
		if form.IsFile {
			setDownload(w, form.ContentType, detail.ID+"."+form.Name)
		}
		if form.ContentPolicy != "" {
			header.Set("Content-Security-Policy", form.ContentPolicy)
		}
		_, _ = body.WriteTo(w) // it fails only when the client has gone
	}
}
