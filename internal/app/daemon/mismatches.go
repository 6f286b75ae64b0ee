package daemon

import "github.com/shorewatch/shorewatch/internal/app/traffic"

// CallsignMismatches implements [web.Backend].
func (d *Daemon) CallsignMismatches() []traffic.Mismatch {
	list, _ := d.watch.Audit.Mismatches.List()
	return list
}
