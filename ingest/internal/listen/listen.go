// Package listen holds what the inputs that listen on a socket share.
package listen

import (
	"errors"
	"fmt"
	"os"
	"syscall"
)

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
