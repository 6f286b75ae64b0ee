//go:build !linux

package nmea

import "syscall"

func limitUnacknowledged(_, _ string, _ syscall.RawConn) error { return nil }
