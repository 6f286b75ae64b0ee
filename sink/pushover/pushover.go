// Package pushover pages through Pushover. A page that wants an answer has emergency priority: it rings until
// somebody acknowledges it in the app, which the station learns by polling its receipt.
package pushover

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/sleep"
	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/sink/internal/hosted"
)

const (
	// Pushover's limits on an emergency page: how often it rings, how many times and for how long.
	quickestRing, mostRings, longestRinging = 30 * time.Second, 50, 3 * time.Hour
	// Pushover asks for this long between two polls of a receipt, and after a failure.
	politePause = 5 * time.Second
	pollTimeout = 10 * time.Second
	mostPolled  = 20
	mostUnknown = 100
	// Pushover blocks an address that repeats refused requests.
	refusalPause = 5 * time.Minute
	// noDevicePause is short enough for a phone that logs in again.
	noDevicePause = time.Minute
)

var errNoDevice = errors.New("the page reached nobody, since Pushover has no active devices for this user: log in to its app on a phone")

// pushover is a [paging.Service].
type pushover struct {
	*hosted.Client
	api         *url.URL
	token, user string
	// repeat is the sink's key of that name.
	repeat time.Duration

	// unknown holds the receipts that Pushover has said it does not know. Only Listen uses it.
	unknown []string
}

func (p *pushover) Traits() paging.Traits {
	// Pushover states no rate.
	return paging.Traits{
		Recipient: p.api.Host + " " + p.user, Burst: 20, Every: 2 * time.Second,
		Listen: p.Listen, Probe: p.Probe, Silence: p.Silence,
	}
}

// result holds the fields of every reply that is used here.
type result struct {
	Status       int      `json:"status"`
	Errors       []string `json:"errors"`
	Info         string   `json:"info"`
	Receipt      string   `json:"receipt"`
	Acknowledged int      `json:"acknowledged"`
	// The reply also has the person's user key, which is a secret.
	Device string `json:"acknowledged_by_device"`

	httpStatus int
	quota      *paging.Quota
}

func (p *pushover) call(ctx context.Context, request hosted.Request) (result, error) {
	var r result
	reply, err := p.Do(ctx, request)
	if err != nil {
		return r, &delivery.WaitError{Err: err, Sink: politePause}
	}
	reply.Decode(&r)
	r.httpStatus, r.quota = reply.Status, quotaOf(reply.Header)
	excuse := strings.Join(r.Errors, "; ")
	switch {
	case reply.OK() && strings.Contains(strings.ToLower(r.Info), "no active devices"):
		return r, &delivery.WaitError{Err: errNoDevice, Sink: politePause, Request: noDevicePause}
	case reply.OK() && r.Status == 1:
		return r, nil
	case reply.Status/100 == 4:
		// A wrong key is a plain 400 here.
		isLogin := reply.Status != http.StatusTooManyRequests
		return r, &delivery.WaitError{Err: reply.Refusal(excuse, 0), Request: refusalPause, Login: isLogin}
	case reply.OK() && excuse == "":
		return r, &delivery.WaitError{Err: reply.NotFrom("Pushover"), Sink: politePause}
	}
	return r, &delivery.WaitError{Err: reply.Refusal(excuse, 0), Sink: politePause}
}

func quotaOf(header http.Header) *paging.Quota {
	limit, limitErr := strconv.Atoi(header.Get("X-Limit-App-Limit"))
	left, leftErr := strconv.Atoi(header.Get("X-Limit-App-Remaining"))
	resets, resetsErr := strconv.ParseInt(header.Get("X-Limit-App-Reset"), 10, 64)
	if errors.Join(limitErr, leftErr, resetsErr) != nil {
		return nil
	}
	return &paging.Quota{Limit: limit, Left: left, Resets: time.Unix(resets, 0)}
}

func (p *pushover) Send(ctx context.Context, page *paging.Page) (paging.Receipt, error) {
	form := url.Values{"token": {p.token}, "user": {p.user}, "title": {page.Title}, "message": {page.Text()}}
	if page.Map != "" {
		form.Set("url", page.Map)
		form.Set("url_title", "Map")
	}
	if page.Loudness == paging.Loud {
		form.Set("sound", "siren")
	}
	var repeatsFor time.Duration
	switch {
	case page.Token != "":
		form.Set("priority", "2")
		every := p.ringEvery(page.Loudness)
		lasts := min(mostRings*every, longestRinging)
		form.Set("retry", strconv.Itoa(int(every.Seconds())))
		form.Set("expire", strconv.Itoa(int(lasts.Seconds())))
		if page.Loudness < paging.Loud {
			repeatsFor = lasts // a new page at each ring would wake people twice
		}
	case page.Loudness == paging.Quiet:
		form.Set("priority", "-1")
	default:
		form.Set("priority", "1") // it sounds once, even in quiet hours
	}
	r, err := p.call(ctx, hosted.Request{URL: p.api.JoinPath("messages.json"), Form: form})
	// A page that reached no device may still be counted, and its retries must not use up what is kept for distress.
	if err != nil && !errors.Is(err, errNoDevice) {
		return paging.Receipt{}, err
	}
	return paging.Receipt{Ref: r.Receipt, RepeatsFor: repeatsFor, Quota: r.quota}, err
}

// ringEvery lets a suspect sound no more often than its page is repeated.
func (p *pushover) ringEvery(loudness paging.Loudness) time.Duration {
	switch {
	case loudness == paging.Loud:
		return quickestRing
	case p.repeat == 0:
		return longestRinging
	}
	return min(max(p.repeat, quickestRing), longestRinging)
}

// Silence counts a refusal as done: the page has stopped ringing already, or nothing can stop it.
func (p *pushover) Silence(ctx context.Context, receipt string) error {
	address := p.api.JoinPath("receipts", url.PathEscape(receipt), "cancel.json")
	r, err := p.call(ctx, hosted.Request{URL: address, Form: url.Values{"token": {p.token}}})
	if r.httpStatus/100 == 4 && r.httpStatus != http.StatusTooManyRequests {
		return nil
	}
	return err
}

// Probe has the keys checked, which sends nothing to anybody.
func (p *pushover) Probe(ctx context.Context) error {
	form := url.Values{"token": {p.token}, "user": {p.user}}
	r, err := p.call(ctx, hosted.Request{URL: p.api.JoinPath("users", "validate.json"), Form: form})
	if r.httpStatus == http.StatusNotFound {
		return nil // a relay that passes on only the pages says nothing about the keys
	}
	return err
}

func (p *pushover) Listen(ctx context.Context, inbox paging.Inbox) error {
	for round := 0; sleep.For(ctx, politePause); round++ {
		awaited := inbox.Awaited()
		for _, page := range p.toPoll(awaited, round) {
			if err := p.poll(ctx, page, inbox); err != nil {
				return err
			}
		}
		inbox.Listening()
		if len(awaited) == 0 {
			select {
			case <-inbox.Changed():
			case <-ctx.Done():
			}
		}
	}
	return nil
}

// toPoll gives the newest pages that ring, and one of the others in turn.
func (p *pushover) toPoll(awaited []paging.Awaited, round int) (polled []paging.Awaited) {
	var others []paging.Awaited
	for _, page := range awaited {
		switch {
		case slices.Contains(p.unknown, page.Ref):
		case page.Rings && len(polled) < mostPolled:
			polled = append(polled, page)
		default:
			others = append(others, page)
		}
	}
	if len(others) > 0 {
		polled = append(polled, others[round%len(others)])
	}
	return polled
}

func (p *pushover) poll(ctx context.Context, page paging.Awaited, inbox paging.Inbox) error {
	ctx, cancel := context.WithTimeout(ctx, pollTimeout)
	defer cancel()
	address := p.api.JoinPath("receipts", url.PathEscape(page.Ref)+".json")
	address.RawQuery = url.Values{"token": {p.token}}.Encode()
	r, err := p.call(ctx, hosted.Request{URL: address})
	if r.httpStatus == http.StatusNotFound {
		// One bad receipt must not stop the polling of the others. Any other refusal may pass, and the answer must then be heard.
		p.unknown = append(p.unknown[max(0, len(p.unknown)-mostUnknown):], page.Ref)
		return nil
	}
	if err == nil && r.Acknowledged == 1 {
		inbox.Answer(page.Token, r.Device)
	}
	return err
}
