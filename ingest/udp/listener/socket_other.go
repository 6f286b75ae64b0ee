//go:build !linux

package listener

import (
	"net"
	"net/netip"
	"time"

	"github.com/shorewatch/shorewatch/ingest/transport"
)

type udpSocket struct {
	conn   *net.UDPConn
	buffer []byte
}

func newUDPSocket(conn *net.UDPConn, link transport.Link) (*udpSocket, error) {
	if err := conn.SetReadBuffer(socketBuffer); err != nil {
		link.Notice("the system refused a large receive buffer: " + err.Error())
	}
	return &udpSocket{conn: conn, buffer: make([]byte, maxDatagram)}, nil
}

func (s *udpSocket) read(take func(data []byte, from netip.AddrPort, now time.Time)) error {
	n, from, err := s.conn.ReadFromUDPAddrPort(s.buffer)
	if err == nil {
		take(s.buffer[:n], netip.AddrPortFrom(from.Addr().Unmap().WithZone(""), from.Port()), time.Now())
	}
	return err
}

// Only Linux tells what its kernel dropped.
func (*udpSocket) countKernelDrops() {}

// listenToGroupOnly can keep other datagrams out only on Linux.
func listenToGroupOnly(group *net.UDPAddr, _ *net.Interface) (*net.UDPConn, error) {
	return listenUDP(group)
}
