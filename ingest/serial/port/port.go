// Package port is the transport behind ingest.Serial.
package port

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"go.bug.st/serial"

	"github.com/shorewatch/shorewatch/ingest/transport"
	"github.com/shorewatch/shorewatch/internal/base/serialport"
)

// unframedBytes is a few sentences' worth: more, without one, means a wrong baud rate.
const unframedBytes = 256

// Options are the fields of ingest.Serial.
type Options struct {
	Device             string
	Baud               int
	LowerDTR, LowerRTS bool
}

// Receive reads a serial port until it fails or ctx ends.
func Receive(ctx context.Context, link transport.Link, s Options) error {
	port, err := serialport.Open(serialport.Options{
		Device: s.Device, Baud: s.Baud, LowerDTR: s.LowerDTR, LowerRTS: s.LowerRTS, ReadTimeout: transport.TickEvery,
	})
	if err != nil {
		return s.explain(err)
	}
	defer port.Close()
	link.Opened(s.Device)
	// A program without a lock may only be writing to the port, so it is no reason to stop listening.
	if others := serialport.Holders(s.Device); len(others) > 0 {
		link.Notice(fmt.Sprintf("%s had %s open too: if it reads the port, sentences are lost", others[0], s.Device))
	}
	fix := fmt.Sprintf("the baud rate of %d is probably wrong; AIS receivers use 38400 and most DSC radios 4800", s.Baud)
	err = link.ReadStream(ctx, gathered(port.Read), unframedBytes, fix)
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s was unplugged or failed (%w): check its cable and power", s.Device, err)
}

// gathered lets a busy port's bytes collect between reads. A port gives a few
// bytes at a time, and waking for each costs far more than decoding them.
func gathered(read func([]byte) (int, error)) func([]byte) (int, error) {
	const pause, plenty = 50 * time.Millisecond, 512
	var next time.Time
	return func(buffer []byte) (int, error) {
		time.Sleep(time.Until(next))
		n, err := read(buffer)
		if n < plenty {
			next = time.Now().Add(pause)
		}
		return n, err
	}
}

// explain gives the cause and the fix for a port that could not be opened.
func (s Options) explain(err error) error {
	_, isInUse := errors.AsType[*serialport.InUseError](err)
	switch {
	case isInUse:
		return err
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("no such device %s: plug it in, or find its name with 'shorewatch ports'", s.Device)
	case errors.Is(err, fs.ErrPermission), hasPortCode(err, serial.PermissionDenied):
		return fmt.Errorf("no permission to open %s: add this user to the port's group, usually dialout", s.Device)
	case hasPortCode(err, serial.InvalidSerialPort), hasPortCode(err, serial.InvalidSpeed):
		return fmt.Errorf("%s is not a serial port that runs at %d baud (%w): see 'shorewatch ports'", s.Device, s.Baud, err)
	}
	return fmt.Errorf("cannot open %s: %w", s.Device, err)
}

func hasPortCode(err error, code serial.PortErrorCode) bool {
	portErr, ok := errors.AsType[*serial.PortError](err)
	return ok && portErr.Code() == code
}
