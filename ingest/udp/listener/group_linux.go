package listener

import (
	"errors"
	"net"
	"os"

	"golang.org/x/sys/unix"
)

// listenToGroupOnly gives a socket that takes one multicast group from one interface, and nothing else.
// Go would bind it to every address, so that anyone on any network could reach it by unicast.
func listenToGroupOnly(group *net.UDPAddr, on *net.Interface) (*net.UDPConn, error) {
	family := unix.AF_INET6
	if group.IP.To4() != nil {
		family = unix.AF_INET
	}
	fd, err := unix.Socket(family, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	file := os.NewFile(uintptr(fd), group.String())
	defer file.Close() // the connection has a copy

	// Other programs may listen to the group too.
	if err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1); err != nil {
		return nil, err
	}
	if family == unix.AF_INET {
		// Without this, Linux also delivers the group from each interface on which another socket has joined it.
		err = errors.Join(
			unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_ALL, 0),
			unix.Bind(fd, &unix.SockaddrInet4{Addr: [4]byte(group.IP.To4()), Port: group.Port}),
		)
	} else {
		// For IPv6 only this keeps other interfaces out. Before Linux 5.7 it needs privileges, and the input then does without.
		_ = unix.BindToDevice(fd, on.Name)
		err = unix.Bind(fd, &unix.SockaddrInet6{Addr: [16]byte(group.IP), Port: group.Port, ZoneId: uint32(on.Index)})
	}
	if err != nil {
		return nil, err
	}
	conn, err := net.FilePacketConn(file)
	if err != nil {
		return nil, err
	}
	udp, _ := conn.(*net.UDPConn) // a datagram socket of these families is always one
	return udp, nil
}
