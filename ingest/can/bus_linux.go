package can

import (
	"context"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"golang.org/x/sys/unix"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/socketdrops"
)

const (
	// A bus carries at most about 1,900 frames a second, and waking for each would
	// cost more than decoding it. The kernel's default buffer holds over 200 frames.
	gatherFor    = 50 * time.Millisecond
	socketBuffer = 1 << 20
	// maxBatch frames are read before the timers get their turn.
	maxBatch = 1024
)

// Receive implements [ingest.Source].
func (b bus) Receive(ctx context.Context, link *ingest.Link) error {
	socket, err := b.open()
	if err != nil {
		return err
	}
	defer unix.Close(socket)
	return b.read(ctx, link, socket)
}

func (b bus) open() (socket int, err error) {
	device, err := net.InterfaceByName(b.name)
	if err != nil {
		return 0, fmt.Errorf("no such interface %s: check the CAN adapter and its driver, and see 'ip link show type can'", b.name)
	}
	if device.Flags&net.FlagUp == 0 {
		return 0, b.explain(unix.ENETDOWN)
	}
	socket, err = unix.Socket(unix.AF_CAN, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.CAN_RAW)
	if err != nil {
		return 0, b.explain(err)
	}
	// Both are improvements that the input can do without. Lost frames are counted in any case.
	_ = unix.SetsockoptInt(socket, unix.SOL_SOCKET, unix.SO_RCVBUF, socketBuffer)
	_ = unix.SetsockoptInt(socket, unix.SOL_CAN_RAW, unix.CAN_RAW_ERR_FILTER, unix.CAN_ERR_BUSOFF)
	if err := unix.Bind(socket, &unix.SockaddrCAN{Ifindex: device.Index}); err != nil {
		return 0, errors.Join(b.explain(err), unix.Close(socket))
	}
	return socket, nil
}

var errBusOff = errors.New("the adapter has left the bus after too many errors")

func (b bus) explain(err error) error {
	switch {
	case errors.Is(err, unix.ENETDOWN):
		return fmt.Errorf("%s is down: run 'ip link set %[1]s up type can bitrate 250000 restart-ms 1000'", b.name)
	case errors.Is(err, unix.EAFNOSUPPORT), errors.Is(err, unix.EPROTONOSUPPORT):
		return errors.New("this system gives no CAN sockets: run 'modprobe can_raw', and let the service use AF_CAN")
	case errors.Is(err, unix.ENODEV):
		return fmt.Errorf("%s is no CAN interface, or was unplugged: see 'ip link show type can'", b.name)
	case errors.Is(err, errBusOff):
		return fmt.Errorf("%s: %w: check the wiring, the terminators, and that the bitrate is 250000", b.name, err)
	}
	return fmt.Errorf("cannot read %s: %w", b.name, err)
}

// read gives each frame to the decoder as candump would print it, so a bus and a log of it go the same way.
func (b bus) read(ctx context.Context, link *ingest.Link, socket int) error {
	link.Opened(b.name)
	stream := link.NewStream()
	defer stream.Close()
	var lines []byte
	var drops uint32
	for {
		stopping := ctx.Err() != nil // one more batch drains what has arrived
		if !stopping {
			awaitFrames(socket)
		}
		var err error
		lines, err = readBatch(lines[:0], socket)
		now := time.Now()
		stream.Write(lines, now)
		stream.Tick(now)
		if total, ok := socketdrops.Total(uintptr(socket)); ok {
			link.Dropped(uint64(total - drops))
			drops = total
		}
		if err != nil {
			return b.explain(err)
		}
		// Silence shows in the status. Reopening could only lose frames.
		_ = link.Tick(now)
		if stopping {
			return nil
		}
	}
}

// awaitFrames returns a little after the first frame, and before the next tick is due.
func awaitFrames(socket int) {
	waitFor := [1]unix.PollFd{{Fd: int32(socket), Events: unix.POLLIN}}
	// Any fault shows again in the read that follows.
	_, _ = unix.Poll(waitFor[:], int((ingest.TickEvery - gatherFor).Milliseconds()))
	time.Sleep(gatherFor)
}

// The kernel's struct can_frame: a 32-bit identifier with flags, a length, padding, and eight bytes.
const frameLengthAt, frameDataAt, frameSize = 4, 8, 16

// readBatch appends a line for each frame that is waiting.
func readBatch(lines []byte, socket int) ([]byte, error) {
	var frame [frameSize]byte
	for range maxBatch {
		// Unlike Recvfrom, Read allocates nothing. The socket does not block.
		n, err := unix.Read(socket, frame[:])
		switch {
		case errors.Is(err, unix.EAGAIN), errors.Is(err, unix.EINTR):
			return lines, nil
		case err != nil:
			return lines, err
		case n != frameSize:
			return lines, io.ErrUnexpectedEOF
		}
		id := binary.NativeEndian.Uint32(frame[:])
		if id&unix.CAN_ERR_FLAG != 0 && id&unix.CAN_ERR_BUSOFF != 0 {
			return lines, errBusOff
		}
		// NMEA 2000 uses only data frames with 29-bit identifiers. Others get one that reads as another message.
		if id&(unix.CAN_EFF_FLAG|unix.CAN_RTR_FLAG|unix.CAN_ERR_FLAG) != unix.CAN_EFF_FLAG {
			id = 0
		}
		binary.BigEndian.PutUint32(frame[:], id&unix.CAN_EFF_MASK)
		data := frame[frameDataAt:min(frameDataAt+int(frame[frameLengthAt]), frameSize)]
		lines = hex.AppendEncode(append(lines, "can "...), frame[:4])
		lines = hex.AppendEncode(append(lines, '#'), data)
		lines = append(lines, '\n')
	}
	return lines, nil
}
