//go:build linux

package daemon

import (
	"fmt"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestAReloadLosesNothingOnAnAddressThatStays(t *testing.T) {
	addresses := strings.NewReplacer("@1", testkit.FreeAddress(t), "@2", testkit.FreeAddress(t), "@3", testkit.FreeAddress(t))
	text := addresses.Replace("inputs: [{name: a, type: udp, address: @1}, {name: b, type: udp, address: @2}, {name: c, type: tcp, listen: @3}]")
	d, first := start(t, &text)
	testkit.Eventually(t, "all are up", func() bool { return d.Status().Ready })
	senders := []net.Conn{first, testkit.Must(net.Dial("udp", addresses.Replace("@2"))), testkit.Must(net.Dial("tcp", addresses.Replace("@3")))}
	defer senders[1].Close()
	defer senders[2].Close()

	var sent uint64
	for i, inputs := range []string{
		"{name: a, type: udp, address: @1, silent_after: 1h}, {name: b, type: udp, address: @2, silent_after: 2h}, {name: c, type: tcp, listen: @3}",
		"{name: x, type: udp, address: @1}, {name: y, type: udp, address: @2}, {name: z, type: tcp, listen: @3}",
		"{name: y, type: udp, address: @1}, {name: x, type: udp, address: @2}, {name: z, type: tcp, listen: @3, allow: [127.0.0.1]}",
		"{name: y, type: udp, address: @1, allow: [127.0.0.0/8]}, {name: x, type: udp, address: @2}, {name: z, type: tcp, listen: @3}",
	} {
		// A message in two sentences spans the reload.
		voyage := sim.Voyage(232001234, "ALPHA", "MAAA").String()
		cut := strings.Index(voyage, "\n") + 1
		sendToAll := func(text string) {
			for _, sender := range senders {
				testkit.Must(sender.Write([]byte(text)))
			}
		}
		sendToAll(voyage[:cut])
		var traffic sync.WaitGroup
		traffic.Go(func() {
			for range 50 {
				sendToAll(string(ship))
			}
		})
		text = addresses.Replace("inputs: [" + inputs + "]")
		testkit.Check(t, d.Reload())
		traffic.Wait()
		sendToAll(voyage[cut:])
		sent += 52
		testkit.Eventually(t, fmt.Sprint("all has come through reload ", i), func() bool {
			for _, in := range d.Status().Inputs {
				if in.Sentences != sent || in.Rejected != 0 || !in.Up {
					return false
				}
			}
			return true
		})
	}

	text = addresses.Replace("inputs: [{name: y, type: udp, address: @1, allow: [192.0.2.1]}, {name: z, type: tcp, listen: @3, allow: [192.0.2.1]}]")
	testkit.Check(t, d.Reload())
	testkit.Must(first.Write(ship))
	testkit.Must(senders[2].Write(ship))
	testkit.Eventually(t, "the new lists refuse both", func() bool {
		inputs := d.Status().Inputs
		return inputs[0].Dropped == 1 && inputs[1].Dropped == 1
	})
}

func TestANewInputWaitsOnlyForOneThatHasItsPort(t *testing.T) {
	busy, respelt := testkit.FreeAddress(t), testkit.FreeAddress(t)
	text := fmt.Sprintf("inputs: [{name: a, type: udp, address: %s}, {name: b, type: udp, address: %s}]", busy, respelt)
	d, _ := start(t, &text)
	old := d.wiring.Load().inputs
	text = fmt.Sprintf("inputs: [{name: b, type: udp, address: %s}]", strings.Replace(respelt, "127.0.0.1", "localhost", 1))
	next := testkit.Must(d.Load()).Inputs[0]
	if mayClash(next, old[0].settings) || !mayClash(next, old[1].settings) {
		t.Error("it would wait for the wrong one")
	}
	testkit.Check(t, d.Reload())
	testkit.Eventually(t, "it has the port", func() bool { return d.Status().Ready })
}

func TestAReloadThatLiftsSilentAfterEndsItsFault(t *testing.T) {
	text := "inputs: [{type: udp, address: 0, silent_after: 1s}]"
	h := startHurried(t, text)
	testkit.Eventually(t, "it is silent", func() bool { return h.input().Silent })
	h.text = strings.Replace(text, "1s", "1h", 1)
	testkit.Check(t, h.Reload())
	h.awaitOpen(true)
	if limit := time.Duration(h.input().SilenceLimitSeconds) * time.Second; limit != time.Hour {
		t.Errorf("the limit is %v", limit)
	}
}
