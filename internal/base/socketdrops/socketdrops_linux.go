package socketdrops

import (
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Total gives the number of datagrams or frames that have found a socket's buffer full.
func Total(fd uintptr) (total uint32, known bool) {
	var info [unix.SK_MEMINFO_VARS]uint32
	size := uint32(unsafe.Sizeof(info))
	_, _, errno := unix.Syscall6(unix.SYS_GETSOCKOPT, fd, unix.SOL_SOCKET, unix.SO_MEMINFO,
		uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&size)), 0)
	return info[unix.SK_MEMINFO_DROPS], errno == 0
}

func totalDrops(socket syscall.RawConn) (total uint32, known bool) {
	_ = socket.Control(func(fd uintptr) { total, known = Total(fd) }) // fails only on a closed socket
	return total, known
}
