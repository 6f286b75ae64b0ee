package pagetest

import (
	"bytes"
	"io"
	"net"
	"os"
	"sync"
	"time"
)

// pipeBuffer is how many bytes may be on their way in each direction before a write waits.
const pipeBuffer = 256 << 10

// Pipe gives the two ends of a connection in memory. Unlike [net.Pipe] it has a socket's buffers, so both ends may write at once.
func Pipe() (near, far net.Conn) {
	changed := sync.NewCond(new(sync.Mutex))
	a, b := &pipeEnd{changed: changed}, &pipeEnd{changed: changed}
	a.peer, b.peer = b, a
	return a, b
}

type pipeEnd struct {
	// changed is shared by both ends, and its lock guards them.
	changed *sync.Cond
	peer    *pipeEnd

	unread           bytes.Buffer
	closed           bool
	reading, writing deadline
}

// deadline is the zero value while there is none.
type deadline struct {
	at    time.Time
	timer *time.Timer
}

func (d *deadline) hasPassed() bool { return !d.at.IsZero() && !time.Now().Before(d.at) }

func (e *pipeEnd) Read(into []byte) (int, error) {
	e.changed.L.Lock()
	defer e.changed.L.Unlock()
	for {
		switch {
		case e.closed:
			return 0, net.ErrClosed
		case e.reading.hasPassed():
			return 0, os.ErrDeadlineExceeded
		case e.unread.Len() > 0:
			if e.unread.Len() == pipeBuffer {
				e.changed.Broadcast()
			}
			return e.unread.Read(into)
		case e.peer.closed:
			return 0, io.EOF
		}
		e.changed.Wait()
	}
}

func (e *pipeEnd) Write(data []byte) (written int, err error) {
	e.changed.L.Lock()
	defer e.changed.L.Unlock()
	for {
		switch {
		case e.closed:
			return written, net.ErrClosed
		case e.peer.closed:
			return written, io.ErrClosedPipe
		case e.writing.hasPassed():
			return written, os.ErrDeadlineExceeded
		}
		if fits := min(len(data)-written, pipeBuffer-e.peer.unread.Len()); fits > 0 {
			e.peer.unread.Write(data[written : written+fits])
			written += fits
			e.changed.Broadcast()
		}
		if written == len(data) {
			return written, nil
		}
		e.changed.Wait()
	}
}

func (e *pipeEnd) Close() error {
	_ = e.SetDeadline(time.Time{}) // it stops the timers
	e.changed.L.Lock()
	defer e.changed.L.Unlock()
	e.closed = true
	e.changed.Broadcast()
	return nil
}

func (e *pipeEnd) SetDeadline(at time.Time) error {
	e.set(&e.reading, at)
	e.set(&e.writing, at)
	return nil
}

func (e *pipeEnd) SetReadDeadline(at time.Time) error {
	e.set(&e.reading, at)
	return nil
}

func (e *pipeEnd) SetWriteDeadline(at time.Time) error {
	e.set(&e.writing, at)
	return nil
}

func (e *pipeEnd) set(d *deadline, at time.Time) {
	e.changed.L.Lock()
	defer e.changed.L.Unlock()
	d.at = at
	switch {
	case at.IsZero() && d.timer == nil:
	case at.IsZero():
		d.timer.Stop()
	case d.hasPassed(): // under the race detector, Go 1.26 can crash on a fake timer that is already due
		e.changed.Broadcast()
	case d.timer == nil:
		d.timer = time.AfterFunc(time.Until(at), e.wake)
	default:
		d.timer.Reset(time.Until(at))
	}
}

func (e *pipeEnd) wake() {
	e.changed.L.Lock()
	defer e.changed.L.Unlock()
	e.changed.Broadcast()
}

func (*pipeEnd) LocalAddr() net.Addr  { return &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)} }
func (*pipeEnd) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)} }
