//go:build linux

package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/nats-io/nats.go"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// stopClock makes the page's time pass only with wait, so that "at once" holds on a slow machine. It also notes each acknowledgement.
func (p *page) stopClock() {
	p.run(`window.now = performance.now(); performance.now = () => now;
		window.acks = []; const real = fetch;
		window.fetch = (url, options) => { if (String(url).endsWith('/ack')) acks.push(url); return real(url, options); };`)
}

func (p *page) waitTwoSeconds() { p.run("now += 2000") }

// checkAcks lets a key that is pending take effect, and then counts.
func (p *page) checkAcks(when string, want int) {
	p.t.Helper()
	if got := evaluate[int](p, "await new Promise(done => setTimeout(done, 500)), acks.length"); got != want {
		p.t.Fatalf("%s: %d acknowledgements, want %d", when, got, want)
	}
}

func (p *page) choose(mmsi uint32) {
	p.t.Helper()
	p.sees(".card", fmt.Sprint(mmsi))
	p.run(fmt.Sprintf("[...document.querySelectorAll('.card')].find(card => card.textContent.includes('%d')).click()", mmsi))
	p.sees("#headline", fmt.Sprint(mmsi))
}

func isAcknowledged(in *alert.Incident) bool { return in.Acknowledged != nil }

func TestTheBannerAndAcknowledgeMeanOneIncident(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	p := openChart(t, s)
	p.run(`new MutationObserver(() => {
		const banner = document.querySelector('a.banner:not([hidden])');
		const onView = document.querySelector('#headline .who')?.textContent;
		if (banner && ack.checkVisibility() && !banner.textContent.includes(onView)) complaints.push(banner.textContent + ' is not ' + onView);
	}).observe(document.body, { subtree: true, childList: true, attributes: true })`)

	s.send(sim.SafetyText(troubledYacht, "MAYDAY"))
	p.choose(troubledYacht)
	p.sees("#ack", "Acknowledge")
	s.send(beacon(mob))
	p.sees("#unacknowledged", fmt.Sprint(mob))
	p.await("ack.hidden && suspected.hidden")
	p.click("#next-alarm")
	p.sees("#headline", fmt.Sprint(mob))

	s.send(beacon(sart))
	p.sees("#unacknowledged", "2 DISTRESS")
	p.sees("#unacknowledged", fmt.Sprint(mob))
	p.choose(sart)
	p.sees("#unacknowledged", fmt.Sprint(sart))
	p.click("#ack")
	s.incident(sart, isAcknowledged)
	p.sees("#unacknowledged", fmt.Sprint(mob))
	if isAcknowledged(new(s.incident(mob))) {
		t.Error("the other distress was acknowledged too")
	}
	p.finish(s.url)
}

func TestOneKeyAcknowledgesOnlyWhatWasSeen(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	p := openChart(t, s)
	p.stopClock()
	press := func() { p.do(chromedp.KeyEvent("a")) }
	dispatch := func(events string) {
		p.waitTwoSeconds()
		p.run("for (const event of " + events + ") document.body.dispatchEvent(new KeyboardEvent('keydown', { bubbles: true, ...event }))")
	}

	s.send(yachtReports(natureAdrift))
	p.sees("#ack", "Acknowledge")
	press()
	p.sees("#action-note", "only just come on view")
	p.checkAcks("as the alarm comes", 0)

	for _, events := range []string{
		"[...'all'].map(key => ({ key }))", "[...'sea'].map(key => ({ key }))", "[{ key: 'a', ctrlKey: true }]", "[{ key: 'a', repeat: true }]",
	} {
		dispatch(events)
		p.checkAcks(events, 0)
	}
	p.waitTwoSeconds()
	p.do(chromedp.SendKeys(chromedp.CSS("#note"), "a"))
	p.checkAcks("in the log", 0)
	p.click("#close")
	p.do(chromedp.Focus(chromedp.CSS("#keep-open")))
	press()
	p.checkAcks("in the closing form", 0)
	p.click("#keep-open")

	// A second emergency starts the time to see afresh, for the button too.
	s.send(yachtReports(sim.Sinking))
	p.sees("#headline", "Alarm 2")
	press()
	p.click("#ack")
	p.checkAcks("as a second alarm comes", 0)

	p.click(`nav a[href="#health"]`)
	p.sees("#inputs", "udp")
	p.waitTwoSeconds()
	press()
	p.sees("#headline", "sinking")
	p.checkAcks("from another tab", 0)

	p.waitTwoSeconds()
	press()
	s.incident(troubledYacht, isAcknowledged)
	p.checkAcks("once it was seen", 1)
	p.finish(s.url)
}

func TestAPhonesFirstScreenHasWhatMatters(t *testing.T) {
	t.Parallel()
	// The sound is blocked, nobody has given a name, an input is down and two alarms wait: every bar is there.
	s := start(t, "register: "+testkit.Root("configs", "ships.csv")+"\ninputs: [{name: roof, type: serial, device: missing}]")
	s.send(beacon(mob), sim.SafetyText(troubledYacht, "MAYDAY"))
	p := openPage(t, "about:blank")
	p.do(chromedp.EmulateViewport(375, 667, chromedp.EmulateMobile, chromedp.EmulateTouch), chromedp.Navigate(s.url))
	p.sees("#problems", "roof")
	p.sees("#blocked", "Sound is blocked")
	for selector, text := range map[string]string{
		"#headline h2": "Man overboard", "#place": "50°30.45'N", "#ack": "Acknowledge", `#ring a[href="tel:+441632960002"]`: "960002",
	} {
		p.sees(selector, text)
		p.await(fmt.Sprintf("(box => box.top >= 0 && box.bottom <= 667 && box.right <= 375)(document.querySelector(%q).getBoundingClientRect())", selector))
	}
	p.await("document.documentElement.scrollWidth == 375")
	p.finish(s.url)
}

func TestTheConsoleHintsAtTheParentVessel(t *testing.T) {
	t.Parallel()
	register := testkit.Write(t, t.TempDir(), "ships.csv", "ship name,mmsi,24h phone\nTERN,232001234,+44 1632 960009\n")
	s := start(t, "register: "+register)
	const knots = 6
	for second := -180; second <= 0; second += 10 {
		at := solent.Step(90, knots*float64(second+60)/3600)
		then := time.Now().Add(time.Duration(second) * time.Second)
		s.send(sim.Tag("roof", then) + sim.Report{MMSI: troubledYacht, At: &at, Speed: knots, Course: 90, Second: then.Second()}.String())
	}
	s.send(sim.Voyage(troubledYacht, "<U>TERN", "").String(), beacon(mob))
	p := openPage(t, s.url)
	p.sees("#hints", "May have come from<U>TERN")
	p.sees("#ring", "960009 24 h phone of TERN, which it may have come from")
	p.sees("#nearby", "270°")
	// The vessel's track runs east, so a short line across it, astern of the casualty, must have its colour.
	astern := solent.Step(270, 0.15)
	p.await(fmt.Sprintf(`(({x, y}) => [...plot.getContext('2d').getImageData(x, y - 3, 1, 7).data])(%s.toPixel({lat: %v, lon: %v}))
		.map(byte => byte.toString(16).padStart(2, '0')).join('').includes(getComputedStyle(plot).getPropertyValue('--hint').slice(1))`, cameraModule, astern.Lat, astern.Lon))
	p.click("#hints button")
	p.sees("#vessel", "<U>TERN")
	p.finish(s.url)
}

func TestANoteGoesIntoItsOwnLogAndIsHandedOn(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	s.send(sim.SafetyText(troubledYacht, "MAYDAY"))
	p := openPage(t, s.url)
	p.do(chromedp.SendKeys(chromedp.CSS("#who-name"), "Ann\r"))
	p.click("#note")
	p.do(chromedp.KeyEvent("<b>Rang the "))
	s.send(beacon(mob))
	p.sees("#unacknowledged", fmt.Sprint(mob))
	p.do(chromedp.KeyEvent("skipper"))
	p.choose(mob)
	p.await("note.value == ''")
	p.choose(troubledYacht)
	p.click("#note-form button")
	p.sees("#notes", "by Ann<b>Rang the skipper")
	p.await("note.value == '' && !document.querySelector('b')")

	var forms []string
	for _, link := range evaluate[[]string](p, "[...document.querySelectorAll('#hand-on a')].map(a => a.pathname)") {
		if status, text := s.request("GET", link, ""); status != 200 || !strings.Contains(link, s.incident(troubledYacht).ID) {
			t.Errorf("%s: %d %s", link, status, text)
		}
		forms = append(forms, link[strings.LastIndex(link, "/")+1:])
	}
	if !slices.Equal(forms, []string{"sitrep", "report", "gpx", "geojson"}) {
		t.Error(forms)
	}

	// These panels leave the list its room: a laptop shows five incidents whole.
	p.do(chromedp.EmulateViewport(1440, 900))
	s.send(beacon(mob+1), beacon(mob+2), beacon(mob+3))
	p.await("document.querySelectorAll('.card').length == 5 && queue.scrollHeight == queue.clientHeight")
	p.finish(s.url)
}

func TestHealthFindsOneStationInAThousand(t *testing.T) {
	t.Parallel()
	url := startNATS(t, "").URL
	hub := start(t, hubConfig("hub", url, ""))
	hub.await(`input_up{input="coast"}`, 1)
	p := openPage(t, hub.url+"/#health")
	conn := testkit.Must(nats.Connect(url))
	defer conn.Close()
	for n := range 1000 {
		testkit.Check(t, conn.Publish(coast.Heartbeats.Subject(fmt.Sprint("mast-", n)), fmt.Appendf(nil, `{"listening": %t}`, n != 777)))
	}
	p.sees("#station-count", "1,000 stations · 1 with a fault")
	p.sees("#station-list tbody tr:first-child", "mast-777✗ NOT LISTENING")
	p.await("document.querySelectorAll('#station-list tbody tr').length == 50")
	p.click("#more-stations")
	p.await("document.querySelectorAll('#station-list tbody tr').length == 100")
	p.do(chromedp.SendKeys(chromedp.CSS("#station-filter"), "T-942"))
	p.sees("#station-list tbody tr:only-child", "mast-942")
	p.finish(hub.url)
}

func TestAnIncidentThatProvedToBeAnotherLeadsToIt(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	falsePlace := solent.Step(0, 40)
	moveShipsTo := func(at geo.Point) {
		for i := range 3 {
			s.send(sim.Report{MMSI: 232009000 + uint32(i), At: new(at.Step(90, 0.3*float64(i)))}.String())
		}
	}
	moveShipsTo(*solent)
	s.send(beacon(mob))
	first := s.incident(mob).ID
	p := openPage(t, s.url)
	s.send(sim.Beacon(mob, &falsePlace))
	p.await("document.querySelectorAll('#incidents li').length == 2")
	p.click(fmt.Sprintf(`#incidents a:not([href$="%s"])`, first))
	moveShipsTo(falsePlace)
	p.sees("#headline", "NOT over")
	p.click("#headline a")
	p.await(fmt.Sprintf("location.hash == '#incident/%s'", first))
	p.sees("#position-doubt", "last good fix")
	p.finish(s.url)
}
