package paging_test

import (
	"context"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// These tests hand a chain the faults of a hub's stations themselves, so that they need no broker.

// hub is a chain with one sink.
type hub struct {
	t     *testing.T
	chain *paging.Chain
	pager *paging.Pager
}

func startHub(t *testing.T, sea paging.CalmSea, network *pagetest.Memory, crew *pagetest.Service) hub {
	entry := testkit.Must(configtest.Parse("station: Needles\nsinks:\n" + crew.Sink("crew", ""))).Sinks[0]
	env := sinktype.Env{Dial: network.Dial}
	env.Events.Name = entry.Name
	chain := &paging.Chain{Station: "Needles", Watch: sea, Store: sea, Logger: slog.New(slog.DiscardHandler), Settle: func(context.Context) {}}
	return hub{t: t, chain: chain, pager: chain.Join(*testkit.Must(entry.Settings.NewOutput(env)).Route)}
}

// pass lets time pass with these faults, and sends what falls due.
func (h hub) pass(span time.Duration, faults ...paging.Fault) {
	feed := paging.NewFeed(new(delivery.Runner), h.pager)
	for range span / time.Second {
		time.Sleep(time.Second)
		h.chain.Tick(faults)
		_, _ = feed.Deliver(h.t.Context())
	}
}

func (h hub) stop() { testkit.Check(h.t, h.pager.Close()) }

func TestAQuietStationIsNotCalledWellBecauseTheHubHasRestarted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sea, network := paging.CalmSea{}, new(pagetest.Memory)
		crew := pagetest.NewNtfy(t, network)
		h := startHub(t, sea, network, crew.Service)
		h.pass(3*time.Minute, paging.Fault{Key: "station north", Text: "station north has gone quiet", Remote: true})
		h.stop()
		h = startHub(t, sea, network, crew.Service)
		defer h.stop()
		h.pass(time.Hour) // a hub starts with an empty list of stations
		crew.Expect(warning("FAULT", "station north"))

		h.pass(time.Hour, paging.Fault{Key: "station north", Remote: true, Mended: true})
		crew.Expect(quiet("The fault at Needles", "station north"))
	})
}

func TestManyFaultsShareAPage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := new(pagetest.Memory)
		crew := pagetest.NewPushover(t, network)
		h := startHub(t, paging.CalmSea{}, network, crew.Service)
		defer h.stop()
		var faults []paging.Fault
		for _, name := range strings.Split("abcdefghijklmnopqrstuvwxyz", "") {
			faults = append(faults, paging.Fault{Key: name, Text: "station " + name + " has gone quiet"})
		}
		h.pass(10*time.Minute, faults...)
		crew.Expect(warning("FAULT at Needles", "station a has gone quiet (1 of 26)\n", "station b"))
	})
}
