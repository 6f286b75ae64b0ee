// Package listen holds what the inputs that read a socket share.
package listen

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"syscall"
	"time"
)

// UnframedBytes may come over a network without a sentence among them. It leaves room for a server's greeting.
const UnframedBytes = 8192

// On stopping, a socket is read until it has been empty for DrainQuiet, but no longer than DrainLimit.
const (
	DrainQuiet = 20 * time.Millisecond
	DrainLimit = time.Second
)

// Allows reports whether a list has a sender. An empty list allows all.
func Allows(allow []netip.Prefix, sender netip.Addr) bool {
	return len(allow) == 0 || slices.ContainsFunc(allow, func(p netip.Prefix) bool { return p.Contains(sender) })
}

// Explain gives the cause and the fix for a socket that could not be opened.
func Explain(err error, address string) error {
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
