//go:build linux

package e2e

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

type page struct {
	t   testing.TB
	ctx context.Context
}

func openPage(t testing.TB, url string) *page {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testkit.Program(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("autoplay-policy", "document-user-activation-required"), chromedp.WindowSize(1400, 900), chromedp.WSURLReadTimeout(testkit.Patience))
	limited, cancelLimit := context.WithTimeout(context.Background(), 5*time.Minute)
	allocator, cancelAllocator := chromedp.NewExecAllocator(limited, options...)
	p := &page{t: t}
	ctx, cancel := chromedp.NewContext(allocator)
	t.Cleanup(func() {
		cancel()
		cancelAllocator()
		cancelLimit()
	})
	p.ctx = ctx
	// The page is not told of this: it notes its errors, which sounds are playing, and what is written on the chart.
	testkit.Must(chromedp.Call(ctx, cdppage.AddScriptToEvaluateOnNewDocument, cdppage.AddScriptToEvaluateOnNewDocumentParams{Source: `
		window.complaints = []; window.alarms = new Set(); window.written = new Set();
		const { fillText } = CanvasRenderingContext2D.prototype;
		CanvasRenderingContext2D.prototype.fillText = function (text, x, y) { written.add(text); fillText.call(this, text, x, y); };
		for (const name of ['error', 'unhandledrejection', 'securitypolicyviolation']) addEventListener(name, e => complaints.push(name + (e.message ?? e.reason ?? e.blockedURI)));
		const { start, stop } = AudioBufferSourceNode.prototype;
		AudioBufferSourceNode.prototype.start = function () { if (this.loop) alarms.add(this); start.call(this); };
		AudioBufferSourceNode.prototype.stop = function () { alarms.delete(this); stop.call(this); };`}))
	p.do(chromedp.Navigate(url))
	return p
}

func (p *page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	testkit.Check(p.t, chromedp.Do(p.ctx, steps...))
}

func (p *page) await(condition string) {
	p.t.Helper()
	testkit.Eventually(p.t, condition, func() bool {
		holds, _ := chromedp.Run(p.ctx, chromedp.Evaluate[bool]("(async () => !!("+condition+"))()", chromedp.EvalAwaitPromise))
		return holds
	})
}

// evaluate gives the value of a script's expression, which may await.
func evaluate[T any](p *page, expression string) T {
	return testkit.Must(chromedp.Run(p.ctx, chromedp.Evaluate[T]("(async () => ("+expression+"))()", chromedp.EvalAwaitPromise)))
}

// run runs statements in the page.
func (p *page) run(script string) { evaluate[bool](p, "await (async () => {"+script+"})(), true") }

func (p *page) sees(selector, text string) {
	p.t.Helper()
	p.await(fmt.Sprintf("[...document.querySelectorAll(%q)].some(e => e.checkVisibility() && e.textContent.includes(%q))", selector, text))
}

func (p *page) click(selector string) {
	p.t.Helper()
	p.sees(selector, "")
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

func (p *page) finish(url string) {
	p.t.Helper()
	if complaints := testkit.Must(chromedp.Run(p.ctx, chromedp.Evaluate[[]string]("complaints"))); len(complaints) > 0 {
		p.t.Error(complaints)
	}
	p.await("!document.body.textContent.includes('[object ')") // an element that was put into a text
	p.await(fmt.Sprintf("performance.getEntriesByType('resource').every(e => e.name.startsWith(%q))", url))
}

func TestAWatchInTheBrowser(t *testing.T) {
	t.Parallel()
	s := start(t, "register: "+testkit.Root("configs", "ships.csv")+"\nsinks: [{name: book, type: jsonl, path: book.jsonl, send: incidents}]")
	p := openPage(t, s.url)
	p.sees("#calm", "No open incidents")
	p.sees("#blocked", "Sound is blocked")
	p.click("#blocked button")
	p.await("document.getElementById('blocked').hidden && alarms.size == 0")

	s.send(ship, sim.Voyage(232001234, "<B>BOLD</B>", "MAAA").String(), sim.Voyage(123456789, "<IMG SRC=X>", "").String(), beacon(mob))
	p.sees(".card", "DISTRESS")
	p.await("document.title.startsWith('▲ DISTRESS') && alarms.size == 1")
	p.sees("#place", "50°30.45'N 001°15.45'W")
	p.sees("#ships", "+44 1632 960002")
	p.sees("#nearby", "<B>BOLD</B>")
	p.sees("#timeline", strings.TrimSpace(beacon(mob)))
	p.sees("#delivery", "✓ delivered")
	p.sees("#ships", "Fishing vessel")
	p.seesOnChart("<B>BOLD</B>")
	p.awaitColour(wight, "--land")
	p.await("!document.querySelector('b')")

	p.do(chromedp.Focus(chromedp.CSS("#ack")), chromedp.KeyEvent("\r"))
	p.await("!document.title.includes('DISTRESS') && alarms.size == 0")
	p.click("#close")
	p.do(chromedp.SendKeys(chromedp.CSS("#reason"), "<i>recovered</i>"), chromedp.SetValue(chromedp.CSS("#mute"), "1h"), chromedp.KeyEvent("\r"))
	p.sees("#calm", "No open incidents")
	p.click(`nav a[href="#closed"]`)
	p.sees("#history", "<i>recovered</i>")
	p.click(`nav a[href="#identities"]`)
	p.sees("#invalid", "<IMG SRC=X>")
	p.do(chromedp.SendKeys(chromedp.CSS("#query"), "mzzb3\r"))
	p.sees("#lookup-result", "EXAMPLE FULMAR")
	p.click(`nav a[href="#health"]`)
	p.click("#mutes button")
	p.sees("#mutes", "None")
	p.click("#drill")
	p.sees("#drill-result", "reached every sink")

	// A daemon that freezes closes no connection, so only the missing pulse can tell.
	for _, fault := range []syscall.Signal{syscall.SIGSTOP, syscall.SIGTERM} {
		s.Signal(fault)
		p.sees("#lost", "NOT CONNECTED")
		p.sees("#lost li", "shorewatch status")
		p.await("document.title.startsWith('NOT CONNECTED') && alarms.size == 1")
		s.Kill()
		s.up()
		p.await("!document.getElementById('lost').checkVisibility() && alarms.size == 0")
	}
	p.finish(s.url)
}

func openCrowdedPage(t testing.TB) (*station, *page) {
	s := newStation(t, plainBinary(), "").up()
	p := openPage(t, s.url)
	p.sees("#calm", "No open incidents")
	s.send(sim.SafetyText(232001234, "MAYDAY"))
	s.play(madeUpBeacons(999))
	p.await("document.querySelectorAll('.card').length == 1000")
	return s, p
}

func TestTheConsoleWorksWithAThousandIncidents(t *testing.T) {
	t.Parallel()
	s, p := openCrowdedPage(t)
	s.send(beacon(mob))
	p.sees("#incidents li:first-child", "972011234")
	p.await("document.querySelector('#incidents li:last-child').textContent.includes('SUSPECT')")
	p.click("#incidents li:first-child a")
	p.sees("#headline", "972011234")
	p.click("#ack")
	p.await("document.title.includes('DISTRESS (999)')")
	p.finish(s.url)
}

// BenchmarkConsole measures how long the page is busy when an operator picks one of 1,000 incidents.
func BenchmarkConsole(b *testing.B) {
	_, p := openCrowdedPage(b)
	var times []float64
	for b.Loop() {
		times = append(times, testkit.Must(chromedp.Run(p.ctx, chromedp.Evaluate[float64](fmt.Sprintf(`new Promise(done => {
			const began = performance.now();
			addEventListener('hashchange', () => requestAnimationFrame(() => setTimeout(() => done(performance.now() - began))), { once: true });
			document.querySelectorAll('.card')[%d].click();
		})`, len(times)%1000), chromedp.EvalAwaitPromise))))
	}
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2], "ms-median")
	b.ReportMetric(times[len(times)-1], "ms-worst")
}
