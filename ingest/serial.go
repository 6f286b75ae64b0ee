package ingest

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"go.bug.st/serial"
)

// unframedSerialBytes is a few sentences' worth: more, without one, means a wrong baud rate.
const unframedSerialBytes = 256

// Serial is a serial port at 8N1. It is never written to: a sentence that
// reaches a DSC radio's input orders it to transmit.
type Serial struct {
	Device string
	Baud   int
}

// Receive implements [Source].
func (s Serial) Receive(ctx context.Context, link *Link) error {
	port, err := serial.Open(s.Device, &serial.Mode{BaudRate: s.Baud})
	if err != nil {
		return s.explain(err)
	}
	defer port.Close()
	if err := port.SetReadTimeout(TickEvery); err != nil {
		return s.explain(err)
	}
	link.Opened(s.Device)
	fix := fmt.Sprintf("the baud rate of %d is probably wrong; AIS receivers use 38400 and most DSC radios 4800", s.Baud)
	if err = link.readStream(ctx, gathered(port.Read), unframedSerialBytes, fix); err == nil {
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

func (s Serial) explain(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("no such device %s: plug it in, or find its name with 'shorewatch ports'", s.Device)
	}
	if portErr, ok := errors.AsType[*serial.PortError](err); ok {
		switch portErr.Code() {
		case serial.PermissionDenied:
			return fmt.Errorf("no permission to open %s: add this user to the port's group, usually dialout", s.Device)
		case serial.PortBusy:
			return fmt.Errorf("port %s is in use: stop the program that holds it, often gpsd or ModemManager", s.Device)
		case serial.InvalidSerialPort, serial.InvalidSpeed:
			return fmt.Errorf("%s is not a serial port that runs at %d baud (%w): see 'shorewatch ports'", s.Device, s.Baud, err)
		default:
		}
	}
	return fmt.Errorf("cannot open %s: %w", s.Device, err)
}
