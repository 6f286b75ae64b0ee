package post

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/sink"
)

func postTo(ctx context.Context, handler http.HandlerFunc) error {
	server := httptest.NewServer(handler)
	defer server.Close()
	return Do(ctx, server.Client(), Request{URL: testkit.Must(url.Parse(server.URL)), Body: []byte{}})
}

func TestRetryAfter(t *testing.T) {
	for value, want := range map[string]time.Duration{
		"60":                            time.Minute,
		"1.5":                           1500 * time.Millisecond,
		"99999999999999999999":          24 * time.Hour,
		"Mon, 05 Jan 2004 12:02:00 GMT": 2 * time.Minute,
		"Mon, 05 Jan 2004 11:00:00 GMT": 0,
		"":                              0,
		"0":                             0,
		"-5":                            0,
		"NaN":                           0,
		"soon":                          0,
	} {
		err := postTo(t.Context(), func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Date", "Mon, 05 Jan 2004 12:00:00 GMT")
			w.Header().Set("Retry-After", value)
			w.WriteHeader(http.StatusTooManyRequests)
		})
		var got time.Duration
		if asked, ok := errors.AsType[*sink.RetryAfterError](err); ok {
			got = asked.Wait
		}
		if got != want || !errors.Is(err, sink.ErrRefused) {
			t.Errorf("%q: %v", value, err)
		}
	}
}

func TestOnlyARequestThatWentOutIsUnanswered(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	neverAnswer := func(_ http.ResponseWriter, r *http.Request) {
		cancel()
		<-r.Context().Done()
	}
	if err := postTo(ctx, neverAnswer); !errors.Is(err, sink.ErrUnanswered) {
		t.Errorf("a request that the server had: %v", err)
	}
	if err := postTo(ctx, neverAnswer); err == nil || errors.Is(err, sink.ErrUnanswered) {
		t.Errorf("a request that never left: %v", err)
	}
}
