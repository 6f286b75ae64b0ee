package api

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
)

// requestTimeout is how long the daemon may send nothing. A long answer may take any time.
const requestTimeout = time.Minute

// Client talks to a running daemon.
type Client struct {
	URL  string
	HTTP *http.Client
}

// Get reads a route under /api/v1.
func Get[T any](ctx context.Context, c Client, route string) (T, error) {
	return call[T](ctx, c, http.MethodGet, route, nil)
}

// Post sends an operator's action to a route under /api/v1.
func Post[T any](ctx context.Context, c Client, route string, request Request) (T, error) {
	body, _ := json.Marshal(request) // it holds only text
	return call[T](ctx, c, http.MethodPost, route, body)
}

// Download copies the answer of a route under /api/v1 as it is.
func Download(ctx context.Context, c Client, route string, to io.Writer) error {
	return c.do(ctx, http.MethodGet, route, nil, func(body io.Reader) error {
		_, err := io.Copy(to, body)
		return err
	})
}

func call[T any](ctx context.Context, c Client, method, route string, body []byte) (answer T, err error) {
	err = c.do(ctx, method, route, body, func(body io.Reader) error { return json.NewDecoder(body).Decode(&answer) })
	return answer, err
}

// do makes a request, and gives read the answer unless that is a refusal.
func (c Client) do(ctx context.Context, method, route string, body []byte, read func(io.Reader) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	timeout := time.AfterFunc(requestTimeout, func() { cancel(context.DeadlineExceeded) })
	defer timeout.Stop()
	base := strings.TrimSuffix(c.URL, "/")
	if _, err := strconv.Atoi(base); err == nil {
		base = "127.0.0.1:" + base
	}
	if !strings.Contains(base, "://") {
		base = "http://" + base
	}
	request, err := http.NewRequestWithContext(ctx, method, base+"/api/v1"+route, bytes.NewReader(body))
	if err != nil {
		return errors.New("--url is not a valid URL")
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := c.HTTP.Do(request)
	if untrusted, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return fmt.Errorf("the certificate of %s is not trusted (%w): use the name that is on it in --url, and give its ca_file with --http-config", request.URL.Host, untrusted.Err)
	}
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		return fmt.Errorf("no answer from %s (%w): start the daemon with 'shorewatch run', or give its --url", request.URL.Host, withURL.Err)
	} else if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode/100 == 2 {
		return read(io.TeeReader(response.Body, postponing{timeout}))
	}
	refusal := &Error{Text: request.URL.Host + " answered " + response.Status}
	switch {
	case response.StatusCode == http.StatusUnauthorized:
		refusal.Text += ": put user:password@ in --url, or use --http-config"
	case response.StatusCode == http.StatusBadRequest && response.TLS == nil:
		refusal.Text += ": if the daemon uses TLS, give a --url that starts with https://"
	}
	_ = json.NewDecoder(io.LimitReader(response.Body, 4096)).Decode(refusal) // not every refusal is the daemon's own
	return refusal
}

// postponing puts a timeout off whenever it is written to.
type postponing struct{ timeout *time.Timer }

func (p postponing) Write(data []byte) (int, error) {
	p.timeout.Reset(requestTimeout)
	return len(data), nil
}
