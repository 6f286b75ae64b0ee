//go:build !linux

package stream

import "syscall"

func limitUnacknowledged(_, _ string, _ syscall.RawConn) error { return nil }
