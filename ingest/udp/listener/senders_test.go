package listener_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/ingest/transport"
	"github.com/shorewatch/shorewatch/ingest/udp/listener"
	"github.com/shorewatch/shorewatch/internal/testkit/inputtest"
)

func TestSendersAreBounded(t *testing.T) {
	var counts ingest.Counts
	decoder, noon := ingest.NewDecoder("test", &counts, func(*ingest.Message) {}), time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)
	senders := listener.NewSenders(func() transport.Sender { return decoder.NewStream() })
	for port := range uint16(5000) {
		senders.Take([]byte(inputtest.Ship[:20]), netip.AddrPortFrom(netip.IPv6Loopback(), port), noon)
	}
	if cut := counts[ingest.WrongChecksum].Load(); senders.Len() != listener.MaxSenders || cut != 5000-listener.MaxSenders {
		t.Errorf("%d senders; %d cut lines", senders.Len(), cut)
	}
	if senders.Tick(noon.Add(2 * listener.SenderLifetime)); senders.Len() != 0 {
		t.Errorf("%d senders stay", senders.Len())
	}
}
