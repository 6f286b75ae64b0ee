// Package connection is the transport behind ingest.TCP and ingest.TCPServer.
package connection

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"github.com/shorewatch/shorewatch/ingest/internal/listen"
	"github.com/shorewatch/shorewatch/ingest/transport"
)

// Nothing is ever sent, so only keep-alive probes can find a dead link.
var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 15 * time.Second, Interval: 5 * time.Second, Count: 3}

// Connect reads a server until the connection ends or ctx does.
func Connect(ctx context.Context, link transport.Link, address string) error {
	dialer := net.Dialer{Timeout: 10 * time.Second, KeepAliveConfig: keepAlive}
	conn, err := link.Dial(ctx, &dialer, address)
	if err != nil {
		return fmt.Errorf("cannot connect (%w): check the address, and that the server is running", err)
	}
	defer conn.Close()
	link.Opened(address)
	err = link.ReadStream(ctx, func(buffer []byte) (int, error) {
		if err := conn.SetReadDeadline(time.Now().Add(transport.TickEvery)); err != nil {
			return 0, err
		}
		n, err := conn.Read(buffer)
		if errors.Is(err, os.ErrDeadlineExceeded) {
			err = nil
		}
		return n, err
	}, listen.UnframedBytes, "check that this port serves NMEA 0183")
	if err == nil {
		return nil
	}
	return fmt.Errorf("the connection to %s ended: %w", address, err)
}
