package pagetest

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"
)

// The keys of every [Pushover].
const (
	PushoverToken = "aSECRETtoken000000000000000000"
	PushoverUser  = "uSECRETuser0000000000000000000"
)

const pushoverQuota = 10_000

// Pushover is Pushover's message and receipt API.
type Pushover struct {
	*Service
	left     int
	resets   time.Time
	receipts map[string]*receipt
}

type receipt struct {
	device     string
	answered   bool
	cancelled  bool
	expires    time.Time
	lastPolled time.Time
}

// NewPushover starts one.
func NewPushover(t testing.TB, network Network) *Pushover {
	p := &Pushover{Service: newService(t), left: pushoverQuota, resets: time.Now().Add(10 * 24 * time.Hour), receipts: map[string]*receipt{}}
	routes := http.NewServeMux()
	routes.HandleFunc("POST /1/messages.json", p.withToken(p.push))
	routes.HandleFunc("POST /1/users/validate.json", p.withToken(p.validate))
	routes.HandleFunc("GET /1/sounds.json", p.withToken(p.sounds))
	routes.HandleFunc("GET /1/receipts/{file}", p.withToken(p.poll))
	routes.HandleFunc("POST /1/receipts/{receipt}/cancel.json", p.withToken(p.cancel))
	p.serve(network, routes, func(r *http.Request) bool { return r.URL.Path == "/1/messages.json" })
	p.Keys = fmt.Sprintf("type: pushover, url: %q, token: %s, user: %s", p.URL, PushoverToken, PushoverUser)
	p.Secrets = []string{PushoverToken, PushoverUser}
	p.answer = func(page Page, who string) {
		p.mu.Lock()
		defer p.mu.Unlock()
		if r := p.receipts[page.Token]; r != nil {
			r.answered, r.device = true, who
		}
	}
	return p
}

// SetQuotaLeft sets how many messages are left this month.
func (p *Pushover) SetQuotaLeft(left int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.left = left
}

// Ringing counts the emergency pages that still repeat.
func (p *Pushover) Ringing() (count int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, r := range p.receipts {
		if !r.answered && !r.cancelled && time.Now().Before(r.expires) {
			count++
		}
	}
	return count
}

func pushoverError(w http.ResponseWriter, status int, text string) {
	reply(w, status, map[string]any{"status": 0, "errors": []string{text}, "request": "r"})
}

func (p *Pushover) withToken(handle http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.FormValue("token") != PushoverToken {
			p.Refusals.Add(1)
			pushoverError(w, http.StatusBadRequest, "application token is invalid")
			return
		}
		if isPost(r) && !strings.HasSuffix(r.URL.Path, "cancel.json") && r.FormValue("user") != PushoverUser {
			p.Refusals.Add(1)
			pushoverError(w, http.StatusBadRequest, "user identifier is not a valid user, group, or subscribed user key")
			return
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		handle(w, r)
	}
}

func (p *Pushover) validate(w http.ResponseWriter, _ *http.Request) {
	if p.hasNoDevices() {
		pushoverError(w, http.StatusBadRequest, "user is valid but has no active devices")
		return
	}
	reply(w, http.StatusOK, map[string]any{"status": 1, "request": "r"})
}

func (p *Pushover) push(w http.ResponseWriter, r *http.Request) {
	number := func(name string) int {
		value, _ := strconv.Atoi(r.FormValue(name))
		return value
	}
	priority, retry, expire := number("priority"), number("retry"), number("expire")
	if p.breaks(w, http.StatusBadRequest, rules{
		"a message has 1,024 characters":            within(r.FormValue("message"), 1, 1024),
		"a title has 250":                           within(r.FormValue("title"), 0, 250),
		"a URL has 512, and its title 100":          within(r.FormValue("url"), 0, 512) && within(r.FormValue("url_title"), 0, 100),
		"a priority is from -2 to 2":                priority >= -2 && priority <= 2,
		"an emergency has a sound retry and expiry": priority < 2 || (retry >= 30 && expire > 0 && expire <= 10_800),
		"the text is not sent as HTML":              r.FormValue("html") == "",
	}) {
		return
	}
	exhausted := p.left == 0
	p.left = max(0, p.left-1)
	w.Header().Set("X-Limit-App-Limit", strconv.Itoa(pushoverQuota))
	w.Header().Set("X-Limit-App-Remaining", strconv.Itoa(p.left))
	w.Header().Set("X-Limit-App-Reset", strconv.FormatInt(p.resets.Unix(), 10))
	if exhausted {
		pushoverError(w, http.StatusTooManyRequests, "the monthly limit is reached")
		return
	}
	if p.hasNoDevices() {
		reply(w, http.StatusOK, map[string]any{"status": 1, "info": "no active devices to send to", "request": "r"})
		return
	}
	page := Page{Text: r.FormValue("message"), Fields: map[string]string{"title": r.FormValue("title"), "sound": r.FormValue("sound"), "retry": r.FormValue("retry")}}
	page.Loudness = map[int]string{-2: "quiet", -1: "quiet", 1: "warning", 2: "warning"}[priority]
	if priority > 0 && r.FormValue("sound") == "siren" {
		page.Loudness = "loud"
	}
	result := map[string]any{"status": 1, "request": "r"}
	if priority == 2 {
		page.Answerable, page.Token = true, fmt.Sprintf("r%029d", len(p.pages))
		p.receipts[page.Token] = &receipt{expires: time.Now().Add(time.Duration(min(expire, 50*retry)) * time.Second)}
		result["receipt"] = page.Token
	}
	p.add(page)
	reply(w, http.StatusOK, result)
}

func (p *Pushover) poll(w http.ResponseWriter, r *http.Request) {
	found := p.receipts[strings.TrimSuffix(r.PathValue("file"), ".json")]
	if p.breaks(w, http.StatusNotFound, rules{"the receipt exists": found != nil}) ||
		p.breaks(w, http.StatusTooManyRequests, rules{"a receipt is polled once in 5 s": time.Since(found.lastPolled) >= 5*time.Second}) {
		return
	}
	found.lastPolled = time.Now()
	result := map[string]any{"status": 1, "acknowledged": 0, "request": "r"}
	if found.answered {
		result["acknowledged"], result["acknowledged_by"], result["acknowledged_by_device"] = 1, PushoverUser, found.device
	}
	reply(w, http.StatusOK, result)
}

func (p *Pushover) cancel(w http.ResponseWriter, r *http.Request) {
	found := p.receipts[r.PathValue("receipt")]
	if p.breaks(w, http.StatusNotFound, rules{"the receipt exists": found != nil}) {
		return
	}
	found.cancelled = true
	reply(w, http.StatusOK, map[string]any{"status": 1, "request": "r"})
}
