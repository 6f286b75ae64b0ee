package tcp_test

import (
	"fmt"
	"net"
	"testing"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/inputtest"
)

func TestTCPReconnects(t *testing.T) {
	t.Parallel()
	server := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	in := inputtest.Run(t, ingest.TCP{Address: server.Addr().String()})
	for range 2 {
		conn := testkit.Must(server.Accept())
		fmt.Fprint(conn, inputtest.Ship) // the connection's end ends the line
		conn.Close()
	}
	server.Close()
	in.Await("both have come", func(s ingest.InputStatus) bool { return s.Sentences == 2 && inputtest.DownWith("cannot connect")(s) })
}
