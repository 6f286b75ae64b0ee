package ingest

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"time"
)

// unframedNetworkBytes leaves room for a server's greeting.
const unframedNetworkBytes = 8192

// Nothing is ever sent, so only keep-alive probes can find a dead link.
var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 15 * time.Second, Interval: 5 * time.Second, Count: 3}

// TCP is a server that sends NMEA to whoever connects. Nothing is sent to it.
type TCP struct {
	Address string
}

// Receive implements [Source].
func (t TCP) Receive(ctx context.Context, link *Link) error {
	dialer := net.Dialer{Timeout: 10 * time.Second, KeepAliveConfig: keepAlive}
	conn, err := link.Dial(ctx, &dialer, t.Address)
	if err != nil {
		return fmt.Errorf("cannot connect (%w): check the address, and that the server is running", err)
	}
	defer conn.Close()
	link.Opened(t.Address)
	err = link.readStream(ctx, func(buffer []byte) (int, error) {
		if err := conn.SetReadDeadline(time.Now().Add(TickEvery)); err != nil {
			return 0, err
		}
		n, err := conn.Read(buffer)
		if errors.Is(err, os.ErrDeadlineExceeded) {
			err = nil
		}
		return n, err
	}, unframedNetworkBytes, "check that this port serves NMEA 0183")
	if err == nil {
		return nil
	}
	return fmt.Errorf("the connection to %s ended: %w", t.Address, err)
}
