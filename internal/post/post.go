// Package post makes the one HTTP request of a sink's attempt.
package post

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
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

// Do posts a body. Only 2xx is success, and no redirect is followed. The error
// quotes neither the URL nor the answer, since either can hold a secret.
func Do(ctx context.Context, client *http.Client, target *url.URL, header http.Header, body []byte) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, target.String(), bytes.NewReader(body))
	if err != nil {
		return errors.New("the URL is not valid")
	}
	request.Header = header
	response, err := Send(client, request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		return Refusal(target.Host, response)
	}
	_, _ = io.Copy(io.Discard, io.LimitReader(response.Body, maxAnswer)) // the status has said all
	return nil
}

// Send makes a request, for a caller that reads the answer itself. It follows no redirect.
// If the request went out but its context ended first, the error wraps [sink.ErrUnanswered].
func Send(client *http.Client, request *http.Request) (*http.Response, error) {
	var written atomic.Bool
	trace := &httptrace.ClientTrace{WroteHeaders: func() { written.Store(true) }}
	request = request.WithContext(httptrace.WithClientTrace(request.Context(), trace))
	request.Header.Set("User-Agent", "shorewatch")
	direct := *client
	direct.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }

	response, err := direct.Do(request)
	if err == nil {
		return response, nil
	}
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	if written.Load() && request.Context().Err() != nil {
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
