package ingest

import (
	"fmt"
	"net/netip"
)

// allows reports whether a sender is heard, and counts it if not. An empty list allows all.
func (l *Link) allows(allow []netip.Prefix, sender netip.Addr, what string) bool {
	l.followSettings()
	if l.live != nil {
		allow = l.live.allow
	}
	if len(allow) == 0 {
		return true
	}
	for _, prefix := range allow {
		if prefix.Contains(sender) {
			return true
		}
	}
	if !l.toldOfRefusal {
		l.toldOfRefusal = true
		l.Notice(fmt.Sprintf("%s from %s, and perhaps others, are refused: if that is a receiver, add it to allow", what, sender))
	}
	l.count(NotAllowed)
	l.Dropped(1)
	return false
}
