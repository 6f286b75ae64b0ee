//go:build unix

package serialport

import (
	"errors"
	"fmt"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"
)

// lock is a descriptor of its own that holds the port's flock, as Signal K and pyserial take it.
// The library does not lend its descriptor, and changes the port's speed as it opens it.
type lock struct{ fd int }

func takeLock(options Options) (*lock, error) {
	// Opening a port raises DTR and RTS even while another program has it, so first look for a holder without opening.
	if holder := lockHolder(options.Device); holder != nil {
		return nil, &InUseError{Device: options.Device, Holder: holder}
	}
	fd, err := unix.Open(options.Device, unix.O_RDONLY|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if errors.Is(err, unix.EBUSY) {
		return nil, &InUseError{Device: options.Device}
	}
	if err != nil {
		return nil, err
	}
	l := &lock{fd: fd}
	if err := l.reserve(options); err != nil {
		l.release()
		return nil, err
	}
	return l, nil
}

func (l *lock) reserve(options Options) error {
	if holder := exclusiveHolder(l.fd, options.Device); holder != nil {
		return &InUseError{Device: options.Device, Holder: holder}
	}
	// Any other error means that the device cannot be locked, which is no reason not to listen.
	if err := unix.Flock(l.fd, unix.LOCK_EX|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		return &InUseError{Device: options.Device}
	}
	return l.lowerLines(options)
}

func (l *lock) release() { _ = unix.Close(l.fd) } // nothing was written

func openLocked(options Options, l *lock) (serial.Port, error) {
	port, err := serial.Open(options.Device, &serial.Mode{BaudRate: options.Baud})
	if err != nil {
		return nil, err
	}
	// That second opening has raised the lines again.
	if err := l.lowerLines(options); err != nil {
		return nil, errors.Join(err, port.Close())
	}
	return port, nil
}

func (l *lock) lowerLines(options Options) error {
	lines := 0
	if options.LowerDTR {
		lines |= unix.TIOCM_DTR
	}
	if options.LowerRTS {
		lines |= unix.TIOCM_RTS
	}
	if lines == 0 {
		return nil
	}
	err := unix.IoctlSetPointerInt(l.fd, unix.TIOCMBIC, lines)
	hasNoLines := errors.Is(err, unix.ENOTTY) // as on a virtual port
	if err != nil && !hasNoLines {
		return fmt.Errorf("DTR or RTS could not be lowered: %w", err)
	}
	return nil
}
