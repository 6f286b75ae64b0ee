// Package serialport lists serial ports, and opens one for reading without disturbing a program that has it.
package serialport

import (
	"errors"
	"fmt"
	"time"

	"go.bug.st/serial"
)

// Options say which port to open, and how. It runs at 8N1.
type Options struct {
	Device string
	Baud   int
	// LowerDTR and LowerRTS drop those lines, which the system raises on opening.
	LowerDTR, LowerRTS bool
	// ReadTimeout is how long a read waits for a first byte.
	ReadTimeout time.Duration
}

// Holder is another program that has a port open.
type Holder struct {
	PID int
	// Name is empty if this user may not see it.
	Name string
}

func (h Holder) String() string {
	if h.Name == "" {
		return fmt.Sprintf("process %d", h.PID)
	}
	return fmt.Sprintf("%s (process %d)", h.Name, h.PID)
}

// InUseError says that another program has reserved a port.
type InUseError struct {
	Device string
	// Holder is nil if the program could not be found.
	Holder *Holder
}

func (e *InUseError) Error() string {
	if e.Holder == nil {
		return fmt.Sprintf("port %s is in use, locked by another program: stop it. It is often Signal K, gpsd or ModemManager", e.Device)
	}
	return fmt.Sprintf("port %s is in use, locked by %s: stop that program, or have it forward its sentences over UDP", e.Device, e.Holder)
}

// Port is an open port. It cannot be written to.
type Port struct {
	port serial.Port
	lock *lock
}

// Open takes a port's lock, and then sets the port up. If another program has reserved
// the port, the error is an [*InUseError], and the port's settings stay as they were.
func Open(options Options) (*Port, error) {
	lock, err := takeLock(options)
	if err != nil {
		return nil, err
	}
	port, err := openLocked(options, lock)
	if err != nil {
		lock.release()
		if portErr, ok := errors.AsType[*serial.PortError](err); ok && portErr.Code() == serial.PortBusy {
			return nil, &InUseError{Device: options.Device}
		}
		return nil, err
	}
	opened := &Port{port: port, lock: lock}
	if err := port.SetReadTimeout(options.ReadTimeout); err != nil {
		return nil, errors.Join(err, opened.Close())
	}
	return opened, nil
}

// Read gives 0 bytes and no error when the timeout has passed.
func (p *Port) Read(buffer []byte) (int, error) { return p.port.Read(buffer) }

// Close releases the port and its lock.
func (p *Port) Close() error {
	defer p.lock.release()
	return p.port.Close()
}
