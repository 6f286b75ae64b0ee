package udpdrops

import (
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

func totalDrops(socket syscall.RawConn) (total uint32, known bool) {
	var info [unix.SK_MEMINFO_VARS]uint32
	size := uint32(unsafe.Sizeof(info))
	_ = socket.Control(func(fd uintptr) { // fails only on a closed socket
		_, _, errno := unix.Syscall6(unix.SYS_GETSOCKOPT, fd, unix.SOL_SOCKET, unix.SO_MEMINFO,
			uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&size)), 0)
		known = errno == 0
	})
	return info[unix.SK_MEMINFO_DROPS], known
}
