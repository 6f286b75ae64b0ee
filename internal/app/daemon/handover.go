package daemon

import (
	"cmp"
	"context"
	"net"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/base/settings"
)

// inputStopWait covers an input that is in the middle of dialling.
const inputStopWait = 3 * time.Second

// planInputs gives each wanted input a reader. It takes a running one that has the same source
// open, under whatever name, because whatever arrives while a port is closed is lost uncounted.
func (d *Daemon) planInputs(wanted []config.Input, running []*input, station string) ([]*input, error) {
	free := slices.Clone(running)
	inputs := make([]*input, len(wanted))
	// Several inputs can have equal sources, such as port 0, so the first pass pairs only inputs that have kept their name.
	for _, needsSameName := range []bool{true, false} {
		for i, entry := range wanted {
			at := slices.IndexFunc(free, func(old *input) bool {
				return haveSameSource(old.settings, entry) && (old.settings.Name == entry.Name || !needsSameName)
			})
			if inputs[i] == nil && at >= 0 {
				inputs[i] = newInput(free[at].reader, entry)
				free = slices.Delete(free, at, at+1)
			}
		}
	}
	for i, entry := range wanted {
		if inputs[i] != nil {
			continue
		}
		created, err := d.newReader(entry, station)
		if err != nil {
			return nil, err
		}
		inputs[i] = newInput(created, entry)
	}
	return inputs, nil
}

func haveSameSource(a, b config.Input) bool {
	if a.LeftOut || b.LeftOut {
		return false
	}
	return reflect.DeepEqual(cmp.Or(a.Traits().WithoutAllow, a.Settings), cmp.Or(b.Traits().WithoutAllow, b.Settings))
}

// replaceInputs returns when the next inputs run, and the others have stopped.
func replaceInputs(old, next []*input) {
	leaving := slices.DeleteFunc(slices.Clone(old), func(in *input) bool {
		return slices.ContainsFunc(next, func(other *input) bool { return other.reader == in.reader })
	})
	var starting sync.WaitGroup
	for _, in := range next {
		if in.done != nil {
			in.source.Reconfigure(in.settings.Name, in.settings.SilentAfter, in.settings.Traits().Allow)
			continue
		}
		// A busy input takes a second to stop, so a new one waits only for those in its way.
		inItsWay := slices.DeleteFunc(slices.Clone(leaving), func(other *input) bool { return !mayClash(in.settings, other.settings) })
		starting.Go(func() {
			awaitInputs(inItsWay)
			in.start()
		})
	}
	stopInputs(leaving)
	starting.Wait()
}

// mayClash reports whether two inputs may be unable to run at once.
func mayClash(a, b config.Input) bool {
	portA, portB := listeningPort(a), listeningPort(b)
	if portA != "" || portB != "" {
		return portA == portB
	}
	return a.Type == b.Type // a device or a server can have two names
}

func listeningPort(in config.Input) string {
	for _, use := range in.Uses() {
		if use.How == settings.Listens {
			_, port, _ := net.SplitHostPort(use.What) // the loader has checked it
			return port
		}
	}
	return ""
}

func (r *reader) start() {
	ctx, cancel := context.WithCancel(context.Background())
	r.cancel, r.done = cancel, make(chan struct{})
	go func() {
		defer close(r.done)
		r.source.Run(ctx)
	}()
}

func stopInputs(inputs []*input) {
	for _, in := range inputs {
		in.cancel()
	}
	awaitInputs(inputs)
}

func awaitInputs(inputs []*input) {
	ctx, cancel := context.WithTimeout(context.Background(), inputStopWait)
	defer cancel()
	for _, in := range inputs {
		select {
		case <-in.done:
		case <-ctx.Done():
		}
	}
}
