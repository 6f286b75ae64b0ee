package audio

import (
	"net"
	"testing"

	"github.com/shorewatch/shorewatch/ingest/audio/internal/modem"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/inputtest"
)

func TestAudioThatTheKernelDropsIsCounted(t *testing.T) {
	overflowed := testkit.Must(openSocket("127.0.0.1:0", nil))
	testkit.Check(t, overflowed.(*socket).conn.SetReadBuffer(4096))
	conn := testkit.Must(net.Dial("udp", overflowed.Address()))
	defer conn.Close()
	for range 50 {
		testkit.Must(conn.Write(make([]byte, 1024)))
	}
	open := func() (feed, error) { return overflowed, nil }
	in := inputtest.Run(t, &source{open: open, rate: testRate, band: modem.VHF, meter: meter{rate: testRate}})
	testkit.Eventually(t, "the drops", func() bool { return in.Status().Dropped > 0 })
}
