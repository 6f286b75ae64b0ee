//go:build linux

package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

const (
	cameraModule = "(await import('./console/chart/camera.js'))"
	atSea        = "position: {lat: 50.5, lon: -1.3}\n"
)

var (
	wight   = geo.Point{Lat: 50.66, Lon: -1.3}
	openSea = geo.Point{Lat: 50.43, Lon: -1.37}
)

type pixel struct{ X, Y float64 }

// pixelOf gives where a position is in the window.
func (p *page) pixelOf(at geo.Point) pixel {
	const script = `(({x, y}, box) => ({X: x + box.left, Y: y + box.top}))(%s.toPixel({lat: %v, lon: %v}), plot.getBoundingClientRect())`
	return evaluate[pixel](p, fmt.Sprintf(script, cameraModule, at.Lat, at.Lon))
}

func (p *page) clickChart(at geo.Point) {
	p.t.Helper()
	place := p.pixelOf(at)
	p.do(chromedp.MouseClickXY(place.X, place.Y))
}

func (p *page) seesOnChart(text string) {
	p.t.Helper()
	p.await(fmt.Sprintf("[...written].some(label => label.includes(%q))", text))
}

// awaitColour zooms out until a position is on the chart, and waits for its colour: a CSS variable, or #rrggbb.
func (p *page) awaitColour(at geo.Point, colour string) {
	p.t.Helper()
	const zoomOut = "(m => m.isInView(m.toPixel({lat: %v, lon: %v}), -30) || document.getElementById('zoom-out').click())(%s)"
	p.await(fmt.Sprintf(zoomOut, at.Lat, at.Lon, cameraModule))
	want := evaluate[string](p, fmt.Sprintf("getComputedStyle(plot).getPropertyValue(%[1]q) || %[1]q", colour))
	// A script may not read a canvas that holds another origin's picture, so this looks at the screen.
	testkit.Eventually(p.t, fmt.Sprintf("the chart is %s at %v", colour, at), func() bool {
		place := p.pixelOf(at)
		screen := testkit.Must(png.Decode(bytes.NewReader(testkit.Must(chromedp.Run(p.ctx, chromedp.CaptureScreenshot())))))
		r, g, b, _ := screen.At(int(place.X), int(place.Y)).RGBA()
		return fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8) == want
	})
}

// awaitPixel waits until a position is at a place in the window.
func (p *page) awaitPixel(what string, at geo.Point, want pixel) {
	p.t.Helper()
	testkit.Eventually(p.t, what, func() bool {
		got := p.pixelOf(at)
		return max(got.X-want.X, want.X-got.X, got.Y-want.Y, want.Y-got.Y) < 2
	})
}

func (p *page) mouse(kind input.DispatchMouseEventType, at pixel, wheel float64) {
	event := input.DispatchMouseEventParams{Type: kind, X: at.X, Y: at.Y, Button: input.MouseButtonLeft, ClickCount: 1}
	if kind == input.DispatchMouseEventTypeMouseWheel {
		event.DeltaX, event.DeltaY = 1, wheel // Chromium needs both, and a zero would be left out
	}
	testkit.Must(chromedp.Call(p.ctx, input.DispatchMouseEvent, event))
}

func (p *page) touch(kind input.DispatchTouchEventType, fingers ...pixel) {
	points := []*input.TouchPoint{}
	for i, finger := range fingers {
		points = append(points, &input.TouchPoint{X: finger.X, Y: finger.Y, ID: new(float64(i))})
	}
	testkit.Must(chromedp.Call(p.ctx, input.DispatchTouchEvent, input.DispatchTouchEventParams{Type: kind, TouchPoints: points}))
}

// openChart opens the console with its bars out of the way, so that the chart keeps its size.
func openChart(t testing.TB, s *station) *page {
	p := openPage(t, s.url)
	p.sees("#calm", "No open incidents")
	p.click("#blocked button")
	p.await("blocked.hidden")
	p.click("#who-skip")
	p.await("who.hidden && plot.height == plot.clientHeight")
	return p
}

func TestTheChartIsWorkedByMouseKeysAndTouch(t *testing.T) {
	t.Parallel()
	s := start(t, atSea)
	home := geo.Point{Lat: 50.5, Lon: -1.3}
	tug := home.Step(90, 3)
	s.send(sim.Report{MMSI: 232001234, At: &tug, Speed: 7.5, Course: 45}.String(), sim.Voyage(232001234, "<I>TUG", "MAAA").String())
	p := openChart(t, s)
	p.seesOnChart("This station")
	p.seesOnChart("<I>TUG")
	p.awaitColour(openSea, "--sea")

	p.clickChart(tug)
	p.sees("#vessel", "<I>TUG")
	p.sees("#vessel", "7.5 kn · 045°")
	p.click("#measure")
	p.clickChart(home)
	p.clickChart(home.Step(180, 6))
	p.sees("#measured", "6.0 nm, 180° true")
	p.do(chromedp.KeyEvent(kb.Escape))
	p.await("vessel.hidden && !measured.textContent")

	centre := p.pixelOf(home)
	span := p.pixelOf(tug).X - centre.X
	beside := func(right, down float64) pixel { return pixel{X: centre.X + right, Y: centre.Y + down} }
	recentre := func() {
		p.click("#centre")
		p.awaitPixel("the chart is centred", tug, beside(span, 0))
	}

	p.do(chromedp.KeyEvent("+"), chromedp.KeyEvent(kb.ArrowUp))
	p.awaitPixel("keys zoom and pan", tug, beside(2*span, 80))
	recentre()

	p.mouse(input.DispatchMouseEventTypeMousePressed, centre, 0)
	p.mouse(input.DispatchMouseEventTypeMouseMoved, beside(-100, 40), 0)
	p.mouse(input.DispatchMouseEventTypeMouseReleased, beside(-100, 40), 0)
	p.awaitPixel("a drag pans", home, beside(-100, 40))
	p.mouse(input.DispatchMouseEventTypeMouseWheel, beside(-100, 40), -240)
	p.awaitPixel("the wheel zooms about the pointer", tug, beside(2*span-100, 40))
	recentre()

	p.touch(input.DispatchTouchEventTypeTouchStart, beside(-40, 0), beside(40, 0))
	p.touch(input.DispatchTouchEventTypeTouchMove, beside(-80, 30), beside(80, 30))
	p.touch(input.DispatchTouchEventTypeTouchEnd)
	p.awaitPixel("two fingers zoom and pan", tug, beside(2*span, 30))
	p.await("vessel.hidden")

	// An incident that opens far away takes the chart with it, wherever the operator had left it.
	s.send(sim.Beacon(mob, &geo.Point{Lat: -17, Lon: 179.999}), sim.Report{MMSI: 520001234, At: &geo.Point{Lat: -17, Lon: -179.99}}.String())
	p.seesOnChart("Man overboard")
	p.seesOnChart("520001234")
	p.finish(s.url)
}

func TestAHubsChartShowsItsStationsAndTheirHealth(t *testing.T) {
	t.Parallel()
	url := startNATS(t, "").URL
	js, hub := connect(t, url), startHub(t, "hub", url, "")
	well, deaf, halfDeaf := openSea, openSea.Step(270, 30), openSea.Step(90, 30)
	for name, beat := range map[string]coast.Heartbeat{
		"needles":  {Position: &well, Listening: true},
		"portland": {Position: &deaf},
		"selsey":   {Position: &halfDeaf, Listening: true, Problems: []string{"input radio is down"}, ProblemKeys: []coast.ProblemKey{{Kind: "input", Name: "radio"}}},
	} {
		testkit.Must(js.Publish(t.Context(), coast.Heartbeats.Subject(name), testkit.Must(json.Marshal(beat))))
	}
	p := openChart(t, hub)
	p.seesOnChart("Station portland: not listening")
	p.seesOnChart("Station selsey: an input is down")
	p.await("written.has('Station needles')")
	if apart := p.pixelOf(halfDeaf).X - p.pixelOf(deaf).X; apart < 400 {
		t.Errorf("the chart does not open on the stations: the outermost are %.0f pixels apart", apart)
	}
	p.awaitColour(well, "--ink")
	p.finish(hub.url)
}

func plainTile(t testing.TB, fill color.Color) []byte {
	var file bytes.Buffer
	testkit.Check(t, png.Encode(&file, image.NewPaletted(image.Rect(0, 0, 256, 256), color.Palette{fill})))
	return file.Bytes()
}

func TestTheChartTakesTilesFromAFolderOrOneServer(t *testing.T) {
	t.Parallel()
	const unveiled = "document.documentElement.style.setProperty('--tile-veil', 'transparent')"
	s := newStation(t, binary(), atSea+"chart: {tiles: charts, attribution: <b>Example Survey</b>}")
	// The folder has only one coarse tile, of the Channel, which must stand in for the fine ones.
	testkit.Check(t, os.MkdirAll(s.path("charts/6/31"), 0o700))
	testkit.Write(t, s.path("charts/6/31"), "21.png", string(plainTile(t, color.RGBA{G: 255, A: 255})))
	p := openChart(t, s.up())
	p.run(unveiled)
	p.sees("#credit", "<b>Example Survey</b>")
	p.awaitColour(openSea, "#00ff00")
	p.finish(s.url)

	blue := plainTile(t, color.RGBA{B: 255, A: 255})
	// The overlay is transparent, so the chart must show through.
	var marksAsked atomic.Bool
	marks := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		marksAsked.Store(true)
		_, _ = w.Write(plainTile(t, color.Transparent))
	}))
	defer marks.Close()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !regexp.MustCompile(`^/sea/\d+/\d+/\d+\.png$`).MatchString(r.URL.Path) {
			t.Errorf("the tile server was asked for %s", r.URL)
		}
		_, _ = w.Write(blue)
	}))
	defer server.Close()
	s.Kill()
	s.configure(atSea + "chart: {tiles: '" + server.URL + "/sea/{z}/{x}/{y}.png', overlay: '" + marks.URL + "/{z}/{x}/{y}'}")
	s.up()
	p.do(chromedp.Navigate(s.url))
	p.run(unveiled)
	p.seesOnChart("This station")
	testkit.Eventually(t, "the overlay is asked for", marksAsked.Load)
	p.awaitColour(openSea, "#0000ff")
	response, err := http.Get(s.url)
	testkit.Check(t, err)
	defer response.Body.Close()
	contains(t, response.Header.Get("Content-Security-Policy"), "script-src 'self';", "img-src 'self' "+server.URL+" "+marks.URL+";", "connect-src 'self';")

	server.Close()
	p.click("#zoom-out")
	p.sees("#credit", "Some tiles are missing")
	p.awaitColour(openSea, "--sea")
	p.await("complaints.length == 0")
}

func openBusyChart(t testing.TB) (*station, *page) {
	s := newStation(t, plainBinary(), atSea).up()
	random := rand.New(rand.NewPCG(1, 2))
	s.play(func(yield func(string) bool) {
		for n := range uint32(10_000) {
			at := geo.Point{Lat: 50.35 + 0.3*random.Float64(), Lon: -1.6 + 0.6*random.Float64()}
			if !yield(sim.Report{MMSI: 232_100_000 + n, At: &at, Speed: 10, Course: float64(n % 360)}.String()) {
				return
			}
		}
	})
	p := openChart(t, s)
	p.sees("#in-view", "10,000 vessels in view")
	return s, p
}

func TestTheChartWorksWithTenThousandVessels(t *testing.T) {
	t.Parallel()
	s, p := openBusyChart(t)
	p.clickChart(openSea)
	p.sees("#vessel", "23210")
	s.send(beacon(mob))
	p.seesOnChart("Man overboard")
	p.finish(s.url)
}

// BenchmarkChart measures how long one frame takes, pixels included, while a chart of 10,000 vessels is panned.
func BenchmarkChart(b *testing.B) {
	_, p := openBusyChart(b)
	var times []float64
	for b.Loop() {
		times = append(times, evaluate[float64](p, fmt.Sprintf(`new Promise(done => {
			let began;
			requestAnimationFrame(() => { began = performance.now(); });
			plot.dispatchEvent(new KeyboardEvent('keydown', { key: %q }));
			requestAnimationFrame(() => { plot.getContext('2d').getImageData(0, 0, 1, 1); done(performance.now() - began); });
		})`, []string{"ArrowLeft", "ArrowRight"}[len(times)%2])))
	}
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2], "ms-median")
	b.ReportMetric(times[len(times)-1], "ms-worst")
}
