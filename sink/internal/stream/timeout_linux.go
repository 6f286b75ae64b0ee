package stream

import (
	"syscall"

	"golang.org/x/sys/unix"
)

// limitUnacknowledged ends a connection whose data has gone unanswered for 30 seconds.
// Keep-alive does not run while data is in flight, and Linux would otherwise retry for a quarter of an hour.
func limitUnacknowledged(_, _ string, raw syscall.RawConn) error {
	return raw.Control(func(fd uintptr) {
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, 30_000) // the link works without it
	})
}
