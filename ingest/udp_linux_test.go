package ingest

import (
	"net"
	"strings"
	"testing"
)

func TestTheKernelsDropsAreCounted(t *testing.T) {
	t.Parallel()
	const sent = 1000 // of 60 kB, which no buffer that we ask for holds
	held := make(chan struct{})
	in := &Input{Source: UDP{Address: "127.0.0.1:0"}, Handle: func(*Message) { <-held }}
	runInput(t, in)
	sender := must(net.Dial("udp", await(t, in, "it is up", isUp).Address))
	defer sender.Close()
	datagram := []byte(ship + "\n" + strings.Repeat(" ", 60_000) + "\n")
	for range sent {
		must(sender.Write(datagram))
	}
	close(held)
	await(t, in, "each datagram is decoded or counted", func(s InputStatus) bool {
		return s.Dropped > 0 && s.Dropped+in.Counts[Decoded].Load() == sent
	})
}
