//go:build !linux

package udpdrops

import "syscall"

func totalDrops(syscall.RawConn) (total uint32, known bool) { return 0, false }
