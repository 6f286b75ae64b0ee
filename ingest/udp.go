package ingest

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"time"

	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"

	"github.com/shorewatch/shorewatch/ingest/internal/listen"
)

const (
	socketBuffer = 8 << 20
	maxDatagram  = 64 << 10
	// On stopping, the socket is read until it has been empty for drainQuiet, but no longer than drainLimit.
	drainQuiet = 20 * time.Millisecond
	drainLimit = time.Second
)

// UDP is an address to listen on: unicast, broadcast, or a multicast group as in IEC 61162-450.
type UDP struct {
	Address string
	// Allow lists the senders that are heard. Empty means all.
	Allow []netip.Prefix
	// Interface names where a multicast group is joined. Empty means on all.
	// If it is set, then on Linux nothing else that is sent to the port is heard.
	Interface string
}

// Receive implements [Source].
func (u UDP) Receive(ctx context.Context, link *Link) error {
	address, err := net.ResolveUDPAddr("udp", u.Address)
	if err != nil {
		return err
	}
	conn, err := u.listen(address)
	if err != nil {
		return err
	}
	defer conn.Close()
	socket, err := newUDPSocket(conn, link)
	if err != nil {
		return err
	}
	link.Opened(conn.LocalAddr().String())

	senders := newSenders(link.Decoder)
	defer senders.close()
	var size int
	take := func(data []byte, from netip.AddrPort, now time.Time) {
		if !link.allows(u.Allow, from.Addr(), "datagrams") {
			return
		}
		senders.stream(from).Datagram(data, now)
		size += len(data)
	}
	readUntil := func(deadline time.Time) (batches int, err error) {
		for err = conn.SetReadDeadline(deadline); err == nil; batches++ {
			size = 0
			err = socket.read(take)
			link.readRaw(link.now, size, unframedNetworkBytes, "set the sender to plain NMEA 0183")
		}
		if errors.Is(err, os.ErrDeadlineExceeded) {
			err = nil
		}
		return batches - 1, err
	}

	for ctx.Err() == nil {
		if _, err := readUntil(time.Now().Add(TickEvery)); err != nil {
			return err
		}
		now := time.Now()
		senders.tick(now)
		socket.countKernelDrops()
		// Reopening renews a group's membership. On any other socket it could only lose a datagram.
		if err := link.Tick(now); err != nil && address.IP.IsMulticast() {
			return err
		}
	}
	for range drainLimit / drainQuiet {
		if batches, err := readUntil(time.Now().Add(drainQuiet)); batches == 0 || err != nil {
			break
		}
	}
	return nil
}

func (u UDP) listen(address *net.UDPAddr) (*net.UDPConn, error) {
	conn, err := u.bind(address)
	if err != nil {
		return nil, listen.Explain(err, u.Address)
	}
	if address.IP.IsMulticast() {
		if err := u.join(conn, address); err != nil {
			return nil, errors.Join(err, conn.Close())
		}
	}
	return conn, nil
}

func (u UDP) bind(address *net.UDPAddr) (*net.UDPConn, error) {
	if u.Interface == "" || !address.IP.IsMulticast() {
		return listenUDP(address)
	}
	on, err := net.InterfaceByName(u.Interface)
	if err != nil {
		return nil, cannotJoin(address, err)
	}
	return listenToGroupOnly(address, on)
}

func listenUDP(address *net.UDPAddr) (*net.UDPConn, error) {
	if address.IP.To4() != nil {
		return net.ListenUDP("udp4", address)
	}
	return net.ListenUDP("udp", address)
}

func cannotJoin(group *net.UDPAddr, cause error) error {
	return fmt.Errorf("cannot join group %s (%w): check the network, and the input's interface", group.IP, cause)
}

// join does not leave the choice of interface to the kernel, which takes the
// default route's: a receiver's network is seldom that one.
func (u UDP) join(conn *net.UDPConn, group *net.UDPAddr) error {
	interfaces, err := net.Interfaces()
	if err != nil {
		return err
	}
	join := ipv6.NewPacketConn(conn).JoinGroup
	if group.IP.To4() != nil {
		join = ipv4.NewPacketConn(conn).JoinGroup
	}
	joined := false
	err = errors.New("no such interface takes multicast")
	for _, candidate := range interfaces {
		if candidate.Name == u.Interface || (u.Interface == "" && candidate.Flags&net.FlagMulticast != 0) {
			err = join(&candidate, group)
			joined = joined || err == nil
		}
	}
	if !joined {
		return cannotJoin(group, err)
	}
	return nil
}
