// Package pushover pages through Pushover. A loud page has emergency priority: it rings until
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

	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/sink/internal/hosted"
)

const (
	// An emergency page rings every 30 seconds, 50 times: the most that Pushover allows of each.
	ringEvery, ringFor = "30", "1500"
	// Pushover asks for this long between two polls of a receipt, and after a failure.
	politePause = 5 * time.Second
	pollTimeout = 10 * time.Second
	mostPolled  = 20
	mostUnknown = 100
	// Pushover blocks an address that repeats refused requests.
	refusalPause = 5 * time.Minute
)

// pushover is a [paging.Service], [paging.Listener], [paging.Prober] and [paging.Silencer].
type pushover struct {
	*hosted.Client
	api         *url.URL
	token, user string

	// unknown holds the receipts that Pushover has said it does not know. Only Listen uses it.
	unknown []string
}

func (p *pushover) Traits() paging.Traits {
	// Pushover states no rate. Only an emergency page has a receipt, and so an answer.
	return paging.Traits{Recipient: p.api.Host + " " + p.user, AnswersFrom: paging.Loud, Burst: 20, Every: 2 * time.Second}
}

// result holds the fields of every reply that is used here.
type result struct {
	Status       int      `json:"status"`
	Errors       []string `json:"errors"`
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
	case reply.OK() && r.Status == 1:
		return r, nil
	case reply.Status/100 == 4:
		return r, &delivery.WaitError{Err: reply.Refusal(excuse, 0), Request: refusalPause}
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
	switch {
	case page.Token != "":
		form.Set("priority", "2")
		form.Set("retry", ringEvery)
		form.Set("expire", ringFor)
	case page.Loudness == paging.Quiet:
		form.Set("priority", "-1")
	default:
		form.Set("priority", "1") // it sounds once, even in quiet hours
	}
	r, err := p.call(ctx, hosted.Request{URL: p.api.JoinPath("messages.json"), Form: form})
	return paging.Receipt{Ref: r.Receipt, Quota: r.quota}, err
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
	for paging.Sleep(ctx, politePause) {
		awaited := slices.DeleteFunc(inbox.Awaited(), func(page paging.Awaited) bool { return slices.Contains(p.unknown, page.Ref) })
		for _, page := range awaited[:min(len(awaited), mostPolled)] {
			if err := p.poll(ctx, page, inbox); err != nil {
				return err
			}
		}
		inbox.Listening()
	}
	return nil
}

func (p *pushover) poll(ctx context.Context, page paging.Awaited, inbox paging.Inbox) error {
	ctx, cancel := context.WithTimeout(ctx, pollTimeout)
	defer cancel()
	address := p.api.JoinPath("receipts", url.PathEscape(page.Ref)+".json")
	address.RawQuery = url.Values{"token": {p.token}}.Encode()
	r, err := p.call(ctx, hosted.Request{URL: address})
	if r.httpStatus/100 == 4 && r.httpStatus != http.StatusTooManyRequests {
		// One bad receipt must not stop the polling of the others. A bad token shows in the next page or probe.
		p.unknown = append(p.unknown[max(0, len(p.unknown)-mostUnknown):], page.Ref)
		return nil
	}
	if err == nil && r.Acknowledged == 1 {
		inbox.Answer(page.Token, r.Device)
	}
	return err
}
