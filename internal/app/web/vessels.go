package web

import (
	"compress/gzip"
	"io"
	"net/http"
	"strings"

	"github.com/shorewatch/shorewatch/internal/app/traffic"
)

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
	w.Header().Add("Vary", "Accept-Encoding")
	if !acceptsGzip(r) {
		_ = h.WriteVessels(w, box)
		return
	}
	body := &compressedIfLong{response: w, idle: h.compressor}
	defer body.finish()
	_ = h.WriteVessels(body, box)
}

func acceptsGzip(r *http.Request) bool {
	for coding := range strings.SplitSeq(r.Header.Get("Accept-Encoding"), ",") {
		if strings.TrimSpace(coding) == "gzip" {
			return true
		}
	}
	return false
}

// oneCompressor holds the server's only compressor while that is idle. It is nil until it is first needed.
func oneCompressor() chan *gzip.Writer {
	idle := make(chan *gzip.Writer, 1)
	idle <- nil
	return idle
}

// compressedIfLong compresses a long response, unless another has the compressor.
type compressedIfLong struct {
	response http.ResponseWriter
	idle     chan *gzip.Writer

	// start is held back until it is known to be long. body is where it and the rest then go.
	start      []byte
	body       io.Writer
	compressor *gzip.Writer
}

func (c *compressedIfLong) Write(text []byte) (int, error) {
	if c.body == nil && len(c.start)+len(text) < leastCompressed {
		c.start = append(c.start, text...)
		return len(text), nil
	}
	if c.body == nil {
		c.body = c.chooseBody()
		if _, err := c.body.Write(c.start); err != nil {
			return 0, err
		}
	}
	return c.body.Write(text)
}

func (c *compressedIfLong) chooseBody() io.Writer {
	select {
	case c.compressor = <-c.idle:
	default:
		return c.response
	}
	if c.compressor == nil {
		c.compressor, _ = gzip.NewWriterLevel(nil, gzip.BestSpeed) // the level is valid
	}
	c.response.Header().Set("Content-Encoding", "gzip")
	c.compressor.Reset(c.response)
	return c.compressor
}

func (c *compressedIfLong) finish() {
	if c.body == nil {
		_, _ = c.response.Write(c.start)
	}
	if c.compressor != nil {
		_ = c.compressor.Close()
		c.idle <- c.compressor
	}
}
