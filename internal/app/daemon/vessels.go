package daemon

import (
	"io"

	"github.com/shorewatch/shorewatch/internal/app/traffic"
)

// WriteVessels implements [web.Backend].
func (d *Daemon) WriteVessels(w io.Writer, box traffic.Box) error {
	return d.watch.WriteVessels(w, box)
}
