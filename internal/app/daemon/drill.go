package daemon

import (
	"context"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/sink"
)

// drillWait leaves time for two attempts, since a destination that is slow to answer gets longer on the second.
const drillWait = 32 * time.Second

// Drill implements [web.Backend].
func (d *Daemon) Drill(ctx context.Context, by string) api.Drill {
	return d.followDrill(ctx, d.OpenDrill(by))
}

// followDrill sends an open drill to the plotters, and waits until each link has taken it or has failed.
func (d *Daemon) followDrill(ctx context.Context, id string) api.Drill {
	ctx, cancel := context.WithTimeout(ctx, drillWait)
	defer cancel()
	record, _ := d.watch.Get(id) // it has just been opened

	current := d.wiring.Load()
	burst := d.testBurst(current)
	links := []func() sink.Delivery{func() sink.Delivery {
		if err := d.store.Sync(ctx); err != nil {
			return sink.Delivery{Sink: "(store)", State: sink.Failed, Reason: err.Error()}
		}
		return sink.Delivery{Sink: "(store)", State: sink.Delivered}
	}}
	for _, out := range current.sinks {
		if out.TakesIncidents() {
			links = append(links, func() sink.Delivery { return out.AwaitDrill(ctx, &record) })
		} else if out.made.DrillsAsBeacon {
			links = append(links, func() sink.Delivery { return out.SendDrill(ctx, burst) })
		}
	}
	drill := api.Drill{
		Incident:      record.Incident,
		OK:            true,
		ReachesPerson: current.config.ReachesPerson(),
		Links:         make([]sink.Delivery, len(links)),
	}
	var waiting sync.WaitGroup
	for i, link := range links {
		waiting.Go(func() { drill.Links[i] = link() })
	}
	waiting.Wait()
	if len(links) == 1 { // only the store
		const reason = "no incident or nmea sink is configured, so nobody would be told"
		drill.Links = append(drill.Links, sink.Delivery{Sink: "(sinks)", State: sink.Failed, Reason: reason})
	}
	for _, link := range drill.Links {
		drill.OK = drill.OK && link.State == sink.Delivered
	}
	return drill
}

// testBurst gives what a SART sends in its self-test. A drill never goes out as an active one.
func (d *Daemon) testBurst(current *wiring) (burst []alert.Message) {
	stream := ingest.NewDecoder("", new(ingest.Counts), func(decoded *ingest.Message) {
		kept := *decoded
		kept.MoveTo(nil)
		burst = append(burst, alert.Message{Message: &kept})
	}).NewStream()
	stream.Station = current.config.Station
	for _, sentence := range sim.Burst(uint32(alert.DrillMMSI), sim.StatusTest, "SART TEST", current.config.Position) {
		stream.Write([]byte(sentence), d.Machine.now())
	}
	return burst
}
