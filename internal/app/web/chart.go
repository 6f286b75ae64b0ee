package web

import (
	"compress/gzip"
	"net/http"

	"github.com/klauspost/compress/gzhttp"

	"github.com/shorewatch/shorewatch/internal/app/tiles"
	"github.com/shorewatch/shorewatch/internal/app/traffic"
)

// chartSettings tells the console where its tiles are. It is not part of the status, since a template may hold a key.
type chartSettings struct {
	Tiles       string `json:"tiles,omitempty"`
	Overlay     string `json:"overlay,omitempty"`
	Attribution string `json:"attribution,omitempty"`
}

func answerChart(w http.ResponseWriter, source tiles.Source) {
	answer(w, chartSettings{Tiles: source.Template(), Overlay: source.Overlay, Attribution: source.Attribution})
}

// A compressor takes about a megabyte, which a list shorter than this many bytes is not worth.
const leastCompressed = 16 << 10

func (h handlers) vessels(w http.ResponseWriter, r *http.Request) {
	box := traffic.World
	if query := r.URL.Query(); query.Has("bbox") {
		parsed, err := traffic.ParseBox(query.Get("bbox"))
		if err != nil {
			refuse(w, http.StatusBadRequest, err.Error())
			return
		}
		box = parsed
	}
	w.Header().Set("Content-Type", "application/json")
	_ = h.WriteVessels(w, box) // it fails only when the client has gone
}

// compressedIfLong sends a long answer with gzip, to a client that takes it.
func compressedIfLong(next http.HandlerFunc) http.HandlerFunc {
	wrap, _ := gzhttp.NewWrapper(gzhttp.MinSize(leastCompressed), gzhttp.CompressionLevel(gzip.BestSpeed), gzhttp.EnableZstd(false)) // the options are valid
	return wrap(next)
}
