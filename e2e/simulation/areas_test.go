package simulation

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/e2e/simulation/judge"
)

// watersSetup is a route's areas, elsewhere and relays.
type watersSetup struct {
	areas             []*judge.Area
	elsewhere, relays string
}

// keys gives them as the configuration has them, each after a comma.
func (w watersSetup) keys() (keys string) {
	if w.relays != "" {
		keys = ", relays: " + w.relays
	}
	var names []string
	for _, area := range w.areas {
		names = append(names, area.Name)
	}
	if len(names) > 0 {
		keys += fmt.Sprintf(", areas: [%s], elsewhere: %s", strings.Join(names, ", "), w.elsewhere)
	}
	return keys
}

func (w watersSetup) forJudge() judge.Waters {
	return judge.Waters{Areas: w.areas, LowersRelays: w.relays != "" && w.relays != "loud"}
}

func (s setup) areasConfig() (text string) {
	for _, a := range s.areas {
		text += fmt.Sprintf("- {name: %s, position: {lat: %f, lon: %f}, radius_nm: %g}\n", a.Name, a.Centre.Lat, a.Centre.Lon, a.RadiusNM)
	}
	if text == "" {
		return ""
	}
	return "areas:\n" + text
}

// inventWithAreas gives a seed's story with its routes shared out among some areas, and casualties that come and go between them.
func inventWithAreas(seed uint64) story {
	a := &author{Rand: rand.New(rand.NewPCG(seed, 1)), story: invent(seed), likes: map[string]bool{}, numbers: 500}
	for _, name := range []string{"bay", "sound", "banks"}[:2+a.IntN(2)] {
		centre := home.Step(float64(a.IntN(360)), 25*a.Float64())
		a.setup.areas = append(a.setup.areas, &judge.Area{Name: name, Centre: centre.Rounded(), RadiusNM: oneOf(a, 5.0, 12, 30)})
	}
	for i := range a.setup.routes {
		some := slices.DeleteFunc(slices.Clone(a.setup.areas), func(*judge.Area) bool { return a.IntN(2) == 0 })
		a.setup.routes[i].waters = a.inventWaters(some...)
	}
	for _, area := range a.setup.areas {
		isFirst := func(r routeSetup) bool { return r.after == 0 && slices.Contains(r.waters.areas, area) }
		if !slices.ContainsFunc(a.setup.routes, isFirst) {
			crew := routeSetup{name: area.Name + "-crew", kind: oneOf(a, "ntfy", "pushover", "telegram"), faults: true, waters: a.inventWaters(area)}
			a.setup.routes = append(a.setup.routes, crew)
		}
	}
	spell := a.steps[a.IntN(len(a.steps))].at
	for _, area := range a.setup.areas {
		a.inventVisitor(max(time.Hour, a.near(spell)), area)
	}
	a.sort()
	a.calm = max(a.steps[len(a.steps)-1].at, a.calm) + time.Minute
	return a.story
}

func (a *author) inventWaters(areas ...*judge.Area) watersSetup {
	return watersSetup{areas: areas, elsewhere: oneOf(a, "quiet", "warning", "none"), relays: oneOf(a, "loud", "loud", "warning", "quiet")}
}

// inventVisitor adds a casualty that lies in an area or drifts into it, and people on every route who answer whatever they can.
func (a *author) inventVisitor(at time.Duration, area *judge.Area) {
	serial, from := a.next(), float64(a.IntN(360))
	t := trouble{voice: oneOf(a, byBeacon, byDSC, byRelay), number: 232001000 + uint32(serial), emergency: serial, lasts: 20 * time.Minute}
	if t.voice == byBeacon {
		t.number = 972010000 + uint32(serial)
	}
	t.nature, t.course = a.nature(t), course{from: area.Centre, since: at}
	if a.IntN(2) == 0 {
		t.course = course{from: area.Centre.Step(from, area.RadiusNM+5), since: at, bearing: from + 180, knots: 3}
		t.lasts = 150 * time.Minute
	}
	a.addLasting(at, t.lasts, t)
	for route := range a.setup.routes {
		if a.IntN(2) == 0 {
			a.add(at+a.between(10*time.Second, time.Hour), answer{route: route})
		}
	}
	a.add(at+a.between(20*time.Minute, 3*time.Hour), round{})
}
