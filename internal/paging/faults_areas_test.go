package paging

import (
	"slices"
	"testing"
)

func TestAStationsFaultGoesToItsAreasOrElseToEverybody(t *testing.T) {
	chain := &Chain{}
	for name, keys := range map[string]Keys{"east": {}, "west": {}, "north": {Faults: new(false)}} {
		chain.pagers = append(chain.pagers, &Pager{Route: Route{Name: name, Areas: []string{name}, Keys: keys}, chain: chain})
	}
	for _, c := range []struct{ areas, paged []string }{
		{nil, []string{"east", "west"}},
		{[]string{"west"}, []string{"west"}},
		{[]string{"north"}, []string{"east", "west"}},
	} {
		for _, p := range chain.pagers {
			if got := p.pagesFaults() && p.takesFaultsIn(c.areas); got != slices.Contains(c.paged, p.Name) {
				t.Errorf("a fault in %v is paged to %s: %t", c.areas, p.Name, got)
			}
		}
	}
}
