package udp_test

import (
	"fmt"
	"net"
	"net/netip"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/inputtest"
)

func TestUDPWaitsForItsPortAndHearsOnlyTheAllowed(t *testing.T) {
	t.Parallel()
	holder := testkit.Must(net.ListenPacket("udp", "127.0.0.1:0"))
	to := testkit.Must(net.ResolveUDPAddr("udp", holder.LocalAddr().String()))
	in := inputtest.Run(t, ingest.UDP{Address: to.String(), Allow: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}})
	in.Await("the port is in use", inputtest.DownWith("port in use"))
	holder.Close()
	in.Await("it is up", inputtest.IsUp)
	for _, last := range []byte{2, 1} {
		sender, err := net.DialUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, last)}, to)
		if err != nil {
			t.Skip("needs the whole loopback range: ", err)
		}
		fmt.Fprint(sender, inputtest.Ship)
		sender.Close()
	}
	in.Await("both are counted", func(s ingest.InputStatus) bool { return s.Sentences == 2 })
	if in.Counts[ingest.Decoded].Load() != 1 || in.Counts[ingest.NotAllowed].Load() != 1 || in.Status().Dropped != 1 || !strings.Contains(in.Status().Notice, "add it to allow") {
		t.Errorf("%+v", in.Status())
	}
}
