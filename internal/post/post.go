// Package post is the one HTTP sender, for the sinks and the heartbeat. It follows no redirect, since a router's
// login page would then pass for the service. Its errors quote neither the URL nor the answer, which can hold secrets.
package post

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/shorewatch/shorewatch/sink"
)

// maxAnswer is read of an answer, so that the connection can be used again.
const maxAnswer = 64 << 10

// Request is a GET, or a POST if it has a Form, JSON or a Body.
type Request struct {
	URL    *url.URL
	Header http.Header
	Form   url.Values
	JSON   any
	Body   []byte
}

func (r Request) build(ctx context.Context) (_ *http.Request, err error) {
	header := http.Header{}
	switch {
	case r.Form != nil:
		header.Set("Content-Type", "application/x-www-form-urlencoded")
		r.Body = []byte(r.Form.Encode())
	case r.JSON != nil:
		header.Set("Content-Type", "application/json")
		if r.Body, err = json.Marshal(r.JSON); err != nil {
			return nil, err
		}
	}
	maps.Copy(header, r.Header)
	header.Set("User-Agent", "shorewatch")
	method := http.MethodGet
	if r.Body != nil {
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(ctx, method, r.URL.String(), bytes.NewReader(r.Body))
	if err != nil {
		return nil, errors.New("the URL is not valid")
	}
	request.Header = header
	return request, nil
}

// Do makes a request. Only 2xx is success.
func Do(ctx context.Context, client *http.Client, r Request) error {
	_, err := Ask(ctx, client, r)
	return err
}

// Ask is [Do] for a service that can say no with a 2xx. It gives as much of the answer's start as arrived.
func Ask(ctx context.Context, client *http.Client, r Request) ([]byte, error) {
	response, err := Send(ctx, client, r)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		return nil, Refusal(r.URL.Host, response)
	}
	answer, _ := io.ReadAll(io.LimitReader(response.Body, maxAnswer)) // the request was taken, even if the answer broke off
	return answer, nil
}

// Send makes a request, for a caller that reads the answer itself.
// If the request went out but its context ended first, the error wraps [sink.ErrUnanswered].
func Send(ctx context.Context, client *http.Client, r Request) (*http.Response, error) {
	var written atomic.Bool
	request, err := r.build(httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{WroteHeaders: func() { written.Store(true) }}))
	if err != nil {
		return nil, err
	}
	direct := *client
	direct.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }

	response, err := direct.Do(request)
	if err == nil {
		return response, nil
	}
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	if written.Load() && ctx.Err() != nil {
		err = fmt.Errorf("%w: %w", sink.ErrUnanswered, err)
	}
	return nil, fmt.Errorf("%s: %w", request.URL.Host, err)
}

// Refusal gives the error for an answer that is not success. It wraps [sink.ErrRefused],
// and is a [sink.RetryAfterError] if the answer asks for a pause.
func Refusal(host string, response *http.Response) error {
	err := fmt.Errorf("%s %w it with %d %s", host, sink.ErrRefused, response.StatusCode, http.StatusText(response.StatusCode))
	if wait := retryAfter(response.Header); wait > 0 {
		return &sink.RetryAfterError{Err: err, Wait: wait}
	}
	return err
}

// retryAfter reads Retry-After, which is seconds or a date (RFC 9110, 10.2.3). It gives zero if there is none.
func retryAfter(header http.Header) time.Duration {
	const longest = 24 * time.Hour // keeps an absurd number from overflowing
	value := header.Get("Retry-After")
	// Some services send fractions of a second.
	if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds > 0 {
		return time.Duration(min(seconds, longest.Seconds()) * float64(time.Second))
	}
	until, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	// The date is by the server's clock, which may differ from ours by years.
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return max(0, min(until.Sub(now), longest))
}
