package ingest

import (
	"errors"
	"net/netip"
	"time"
)

// liveSettings are an input's settings after [Input.Reconfigure].
type liveSettings struct {
	name        string
	silentAfter time.Duration
	allow       []netip.Prefix
}

// Reconfigure changes a running input without closing its source, so nothing that is on its way is lost.
// The values take the place of Name, SilentAfter, and the Allow of a [UDP] or a [TCPServer].
// It may be called from any goroutine.
func (in *Input) Reconfigure(name string, silentAfter time.Duration, allow []netip.Prefix) {
	in.live.Store(&liveSettings{name: name, silentAfter: silentAfter, allow: allow})
}

// Reopen has a source that may have stalled closed and opened again, as SilentAfter would.
// It may be called from any goroutine.
func (in *Input) Reopen() { in.reopenAsked.Store(true) }

func (in *Input) name() string {
	if live := in.live.Load(); live != nil {
		return live.name
	}
	return in.Name
}

func (in *Input) silentAfter() time.Duration {
	if live := in.live.Load(); live != nil {
		return live.silentAfter
	}
	return in.SilentAfter
}

// followSettings applies the latest [Input.Reconfigure]. It clears a refusal or a silence that was judged by the old settings.
func (l *Link) followSettings() {
	live := l.input.live.Load()
	if live == l.live {
		return
	}
	l.live = live
	l.Decoder.input = live.name
	if l.toldOfRefusal {
		l.toldOfRefusal = false
		l.Notice("")
	}
	if errors.Is(l.sentenceFault, errSilent) && live.silentAfter != l.exceededLimit {
		l.sentenceFault = nil
		l.setFault(l.impairment)
	}
}
