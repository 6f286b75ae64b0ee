package nmea

import (
	"bytes"
	"context"
	"net"
	"net/netip"
	"time"

	"github.com/shorewatch/shorewatch/sink"
)

const resolveEvery = time.Minute

// Datagrams sends each sentence in a UDP datagram. Nothing tells whether one arrives.
type Datagrams struct {
	Format
	Address string

	conn *net.UDPConn
	to   netip.AddrPort
}

// Check implements [sink.Destination]. It looks the address up again.
func (d *Datagrams) Check(context.Context) (time.Duration, error) {
	address, err := net.ResolveUDPAddr("udp", d.Address)
	if err != nil {
		return 0, err
	}
	resolved := address.AddrPort()
	d.to = netip.AddrPortFrom(resolved.Addr().Unmap(), resolved.Port())
	if d.conn == nil {
		// The socket is not connected. A connected one fails a write, and so
		// loses a sentence, to report that an earlier datagram was refused.
		local := new(net.UDPAddr)
		if address.IP.IsLoopback() {
			local.IP = address.IP
		}
		d.conn, err = net.ListenUDP("udp", local)
	}
	return resolveEvery, err
}

// SendBatch implements [sink.MessageDestination].
func (d *Datagrams) SendBatch(ctx context.Context, batch *sink.Batch) error {
	if d.conn == nil {
		if _, err := d.Check(ctx); err != nil {
			return err
		}
	}
	for line := range bytes.Lines(batch.Data) {
		if _, err := d.conn.WriteToUDPAddrPort(line, d.to); err != nil {
			_ = d.Close() // the next attempt looks the address up again
			return err
		}
	}
	return nil
}

// Close implements [sink.Destination].
func (d *Datagrams) Close() error {
	if d.conn == nil {
		return nil
	}
	conn := d.conn
	d.conn = nil
	return conn.Close()
}
