package web

import (
	"net/http"

	"github.com/shorewatch/shorewatch/internal/app/tiles"
)

// chartSettings tells the console where its tiles are. It is not part of the status, since a template may hold a key.
type chartSettings struct {
	Tiles       string `json:"tiles,omitempty"`
	Attribution string `json:"attribution,omitempty"`
}

func addChartRoutes(mux *http.ServeMux, source func() tiles.Source) {
	mux.HandleFunc("GET /api/v1/chart", func(w http.ResponseWriter, _ *http.Request) {
		now := source()
		answer(w, chartSettings{Tiles: now.Template(), Attribution: now.Attribution})
	})
	mux.HandleFunc(tiles.FolderRoute, func(w http.ResponseWriter, r *http.Request) { source().ServeHTTP(w, r) })
}
