// Package listener is the transport behind ingest.UDP.
package listener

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
	"github.com/shorewatch/shorewatch/ingest/transport"
)

const (
	socketBuffer = 8 << 20
	maxDatagram  = 64 << 10
)

// Receive reads the datagrams that come to an address, until the socket fails or ctx ends.
// A multicast group is joined on the named interface, or on all if the name is empty.
func Receive(ctx context.Context, link transport.Link, local, interfaceName string) error {
	address, err := net.ResolveUDPAddr("udp", local)
	if err != nil {
		return err
	}
	conn, err := bind(address, interfaceName)
	if err != nil {
		return listen.Explain(err, local)
	}
	defer conn.Close()
	if address.IP.IsMulticast() {
		if err := join(conn, address, interfaceName); err != nil {
			return err
		}
	}
	socket, err := newUDPSocket(conn, link)
	if err != nil {
		return err
	}
	link.Opened(conn.LocalAddr().String())

	senders := newSenders(link.NewSender)
	defer senders.close()
	var size int // of the batch
	var arrived time.Time
	take := func(data []byte, from netip.AddrPort, now time.Time) {
		if link.Allows(from.Addr(), "datagrams") {
			senders.take(data, from, now)
			size, arrived = size+len(data), now
		}
	}
	readUntil := func(deadline time.Time) (batches int, err error) {
		for err = conn.SetReadDeadline(deadline); err == nil; batches++ {
			size = 0
			err = socket.read(take)
			link.Received(arrived, size)
		}
		if errors.Is(err, os.ErrDeadlineExceeded) {
			err = nil
		}
		return batches - 1, err
	}

	for ctx.Err() == nil {
		if _, err := readUntil(time.Now().Add(transport.TickEvery)); err != nil {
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
	for range listen.DrainLimit / listen.DrainQuiet {
		if batches, err := readUntil(time.Now().Add(listen.DrainQuiet)); batches == 0 || err != nil {
			break
		}
	}
	return nil
}

func bind(address *net.UDPAddr, interfaceName string) (*net.UDPConn, error) {
	if interfaceName == "" || !address.IP.IsMulticast() {
		return listenUDP(address)
	}
	on, err := net.InterfaceByName(interfaceName)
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
func join(conn *net.UDPConn, group *net.UDPAddr, interfaceName string) error {
	interfaces, err := net.Interfaces()
	if err != nil {
		return err
	}
	joinOn := ipv6.NewPacketConn(conn).JoinGroup
	if group.IP.To4() != nil {
		joinOn = ipv4.NewPacketConn(conn).JoinGroup
	}
	joined := false
	err = errors.New("no such interface takes multicast")
	for _, candidate := range interfaces {
		if candidate.Name == interfaceName || (interfaceName == "" && candidate.Flags&net.FlagMulticast != 0) {
			err = joinOn(&candidate, group)
			joined = joined || err == nil
		}
	}
	if !joined {
		return cannotJoin(group, err)
	}
	return nil
}
