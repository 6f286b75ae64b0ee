package ingest

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"syscall"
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

// explainListen gives the cause and the fix for a socket that could not be opened.
func explainListen(err error, address string) error {
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		return fmt.Errorf("port in use at %s: stop the program that holds it, or choose another port", address)
	case errors.Is(err, syscall.EADDRNOTAVAIL):
		return fmt.Errorf("%s is not an address of this machine: give where to listen, not the sender's address", address)
	case errors.Is(err, os.ErrPermission):
		return fmt.Errorf("no permission to listen on %s: choose a port above 1023", address)
	}
	return err
}
