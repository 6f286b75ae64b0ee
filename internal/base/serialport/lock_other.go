//go:build !unix

package serialport

import "go.bug.st/serial"

// lock is empty, because Windows gives a port to only one program at a time.
type lock struct{}

func takeLock(Options) (*lock, error) { return new(lock), nil }

func (*lock) release() {}

func openLocked(options Options, _ *lock) (serial.Port, error) {
	lines := &serial.ModemOutputBits{DTR: !options.LowerDTR, RTS: !options.LowerRTS}
	return serial.Open(options.Device, &serial.Mode{BaudRate: options.Baud, InitialStatusBits: lines})
}
