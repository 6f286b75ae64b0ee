package udp_test

import (
	"log/slog"
	"net"
	"net/netip"
	"strings"
	"sync"
	"testing"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/inputtest"
)

func TestTheKernelsDropsAreCounted(t *testing.T) {
	t.Parallel()
	const sent = 1000 // of 60 kB, which no buffer that we ask for holds
	held := make(chan struct{})
	in := inputtest.Run(t, ingest.UDP{Address: "127.0.0.1:0"}, func(*ingest.Message) { <-held })
	sender := testkit.Must(net.Dial("udp", in.Await("it is up", inputtest.IsUp).Address))
	defer sender.Close()
	datagram := []byte(inputtest.Ship + "\n" + strings.Repeat(" ", 60_000) + "\n")
	for range sent {
		testkit.Must(sender.Write(datagram))
	}
	close(held)
	in.Await("each datagram is decoded or counted", func(s ingest.InputStatus) bool {
		return s.Dropped > 0 && s.Dropped+in.Counts[ingest.Decoded].Load() == sent
	})
}

func TestADatagramCostsNoAllocation(t *testing.T) {
	heard := make(chan struct{})
	in := &ingest.Input{
		Source: ingest.UDP{Address: "127.0.0.1:0", Allow: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}},
		Logger: slog.New(slog.DiscardHandler),
		Handle: func(*ingest.Message) { heard <- struct{}{} },
	}
	var running sync.WaitGroup
	running.Go(func() { in.Run(t.Context()) })
	t.Cleanup(running.Wait)
	testkit.Eventually(t, "it is up", func() bool { return in.Status().Up })
	sender := testkit.Must(net.Dial("udp", in.Status().Address))
	defer sender.Close()
	datagram := []byte(inputtest.Ship)
	allocations := testing.AllocsPerRun(200, func() {
		testkit.Must(sender.Write(datagram))
		<-heard
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
