//go:build linux

package e2e

import (
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
)

func TestTheConsoleSaysWhatIsInDoubt(t *testing.T) {
	t.Parallel()
	const yacht = 232005678
	called, far, airport := geo.Point{Lat: 50.5, Lon: -1.25}, geo.Point{Lat: 50.2, Lon: -2.5}, geo.Point{Lat: 50.95, Lon: -1.36}
	s := start(t, atSea)
	p := openPage(t, "about:blank")
	p.do(chromedp.EmulateViewport(1440, 900), chromedp.Navigate(s.url))
	for range 3 {
		for n := range uint32(3) {
			s.send(sim.Report{MMSI: 232002000 + n, At: new(called.Step(120*float64(n), 1.2))}.String())
		}
	}
	s.send(sim.Casualty{MMSI: yacht, Nature: sim.Sinking, At: &called}.Alert())
	s.incident(yacht)
	for range 3 {
		s.send(sim.Report{MMSI: yacht, At: &called}.String(), sim.Report{MMSI: yacht, At: &far}.String())
	}
	const boat = 232009999
	s.send(sim.Casualty{MMSI: boat, Nature: sim.Flooding, At: &geo.Point{Lat: 50.5, Lon: -1.2834}}.Alert())
	id := s.incident(boat).ID
	s.send(sim.Report{MMSI: boat, At: &far}.String(), sim.Voyage(boat, "RED FALCON", "MAAA").String())
	p.run("location.hash = 'incident/" + id + "'")
	p.sees("#position-doubt", far.String())
	p.sees("#place", "50°30'N 001°17'W")
	p.sees("#where", "only to within")
	p.sees(".card", "Position in doubt")
	p.seesOnChart("Within 1.")
	p.sees("#chart-warnings span", "Land is not shown")
	p.await("[...document.querySelectorAll('#hand-on a, #note')].every(e => e.getBoundingClientRect().bottom < 900)")
	p.click("#show-all")
	p.seesOnChart("Or here")

	for range 3 {
		for n := range uint32(3) {
			s.send(sim.Report{MMSI: 232002000 + n, At: &airport}.String())
		}
	}
	p.sees("#false-positions", "3 vessels")

	p.do(chromedp.EmulateViewport(375, 667))
	p.run("location.hash = 'identities'")
	p.sees("#shared", far.String())
	p.do(chromedp.SendKeys(chromedp.CSS("#query"), "falcon\r"))
	p.sees("#lookup-result", "RED FALCON")
	p.run("location.hash = 'health'")
	p.sees("#inputs", "Rejected")
	p.await("[document.documentElement, ...document.querySelectorAll('#health .scroll')].every(e => e.scrollWidth <= e.clientWidth)")

	// A range takes days to learn and lose, so the page is told of a loss until it asks the daemon to learn again.
	p.run(`const realFetch = fetch;
		window.confirm = () => true;
		window.fetch = async (url, options) => {
			const answer = await realFetch(url, options);
			if (url.pathname.endsWith('/relearn') && answer.ok) window.fetch = realFetch;
			if (!url.pathname.endsWith('/coverage')) return answer;
			return Response.json((await answer.json()).map(input => ({ ...input, state: 'lost', lost_since: '2026-01-05T10:00:00Z' })));
		};`)
	p.sees("#coverage", "lost since 2026-01-05 10:00:00 UTC")
	p.click("#coverage button")
	p.sees("#coverage", "would not be noticed")

	s.cli(0, "incidents", "close", id, "--reason", "towed in")
	p.run("location.hash = 'closed'")
	p.sees("#closed-list", "towed in")
	p.do(chromedp.SendKeys(chromedp.CSS("#closed-words"), "helicopter"))
	p.sees("#closed-list", "None")
	p.await("(await (await fetch(document.getElementById('closed-download').href)).text()).trim().split('\\n').length == 1")
	p.finish(s.url)
}
