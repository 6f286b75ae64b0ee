package listener

import (
	"fmt"
	"net"
	"net/netip"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/shorewatch/shorewatch/ingest/transport"
	"github.com/shorewatch/shorewatch/internal/base/socketdrops"
)

const batchSize = 32

// udpSocket reads many datagrams in one system call. x/net's ReadBatch does so
// too, but allocates for each datagram's sender.
type udpSocket struct {
	raw  syscall.RawConn
	link transport.Link

	headers [batchSize]mmsghdr
	vectors [batchSize]unix.Iovec
	senders [batchSize]unix.RawSockaddrInet6
	buffers *[batchSize][maxDatagram]byte

	receive  func(fd uintptr) bool // made once, since a method value allocates
	received int
	errno    syscall.Errno
	drops    socketdrops.Counter
}

type mmsghdr struct {
	unix.Msghdr
	length uint32
}

func newUDPSocket(conn *net.UDPConn, link transport.Link) (*udpSocket, error) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return nil, err
	}
	s := &udpSocket{raw: raw, link: link, drops: socketdrops.Counter{Socket: raw}, buffers: new([batchSize][maxDatagram]byte)}
	for i := range s.headers {
		s.vectors[i].Base = &s.buffers[i][0]
		s.vectors[i].SetLen(maxDatagram)
		s.headers[i].Name, s.headers[i].Namelen = (*byte)(unsafe.Pointer(&s.senders[i])), unix.SizeofSockaddrInet6
		s.headers[i].Iov, s.headers[i].Iovlen = &s.vectors[i], 1
	}
	s.receive = s.recvmmsg
	return s, raw.Control(s.enlargeBuffer)
}

func (s *udpSocket) enlargeBuffer(fd uintptr) {
	// Only a privileged process may pass the system's limit. What was granted is checked either way.
	if unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, socketBuffer) != nil {
		_ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RCVBUF, socketBuffer)
	}
	if doubled, err := unix.GetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RCVBUF); err == nil && doubled/2 < socketBuffer {
		s.link.Notice(fmt.Sprintf("the kernel granted a receive buffer of %d KiB, not %d: enough for a station, "+
			"but on a busy hub run 'sysctl -w net.core.rmem_max=%d'", doubled/2>>10, socketBuffer>>10, socketBuffer))
	}
}

func (s *udpSocket) recvmmsg(fd uintptr) (done bool) {
	// It cannot block, so the scheduler need not be told, which would wake its monitor thread each time.
	n, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, fd, uintptr(unsafe.Pointer(&s.headers[0])), batchSize, unix.MSG_DONTWAIT, 0, 0)
	s.received, s.errno = int(n), errno
	if errno == unix.EINTR {
		s.received, s.errno = 0, 0
	}
	return errno != unix.EAGAIN
}

func (s *udpSocket) read(take func(data []byte, from netip.AddrPort, now time.Time)) error {
	if err := s.raw.Read(s.receive); err != nil {
		return err
	}
	if s.errno != 0 {
		return s.errno
	}
	now := time.Now()
	for i := range s.received {
		take(s.buffers[i][:s.headers[i].length], senderOf(&s.senders[i]), now)
		s.headers[i].Namelen = unix.SizeofSockaddrInet6
	}
	return nil
}

// senderOf leaves the port in network byte order: it only tells senders apart.
func senderOf(address *unix.RawSockaddrInet6) netip.AddrPort {
	if address.Family == unix.AF_INET {
		return netip.AddrPortFrom(netip.AddrFrom4((*unix.RawSockaddrInet4)(unsafe.Pointer(address)).Addr), address.Port)
	}
	return netip.AddrPortFrom(netip.AddrFrom16(address.Addr).Unmap(), address.Port)
}

func (s *udpSocket) countKernelDrops() { s.link.Dropped(s.drops.Take()) }
