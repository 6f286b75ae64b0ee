// Package hosted is the HTTP that the paging services share: one request, its answer, and an error that holds no secret.
package hosted

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/post"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink"
)

const (
	maxReply       = 1 << 20
	longestExcuse  = 200
	shortestSecret = 4
	// idleFor is short because a home router forgets a quiet connection without a word, and a page must not go down a dead one.
	idleFor = 30 * time.Second
	// refusalPause is how long a request that was turned down as wrong waits for its next try.
	refusalPause = 30 * time.Second
	// ratePause follows a 429 that does not say how long to wait.
	ratePause = 5 * time.Second
)

// Client talks to one service.
type Client struct {
	http    *http.Client
	secrets []promconfig.Secret
}

// NewClient gives a client whose errors hide these secrets, even if the service quotes them.
func NewClient(keys *settings.HTTPClient, env *sinktype.Env, secrets ...promconfig.Secret) (*Client, error) {
	client, err := keys.NewHTTPClient(env.Events.Name, env.Dial, promconfig.WithIdleConnTimeout(idleFor))
	return &Client{http: client, secrets: secrets}, err
}

// Close drops the connections that are kept open.
func (c *Client) Close() error {
	c.http.CloseIdleConnections()
	return nil
}

// Request is what a service is asked.
type Request = post.Request

// Reply is a service's answer, whatever its status.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte

	client *Client
	host   string
}

// Open makes a request whose answer is a stream. If the status is not success, it gives the whole reply and no stream.
func (c *Client) Open(ctx context.Context, r Request) (io.ReadCloser, *Reply, error) {
	response, err := post.Send(ctx, c.http, r)
	if err != nil {
		return nil, nil, &hiddenError{text: c.hide(err.Error()), cause: err}
	}
	reply := &Reply{Status: response.StatusCode, Header: response.Header, client: c, host: r.URL.Host}
	if reply.OK() {
		return response.Body, reply, nil
	}
	return nil, reply, reply.read(response.Body)
}

// Do makes a request. It gives an error only if no whole answer came.
func (c *Client) Do(ctx context.Context, r Request) (*Reply, error) {
	stream, reply, err := c.Open(ctx, r)
	if stream != nil {
		err = reply.read(stream)
	}
	return reply, err
}

func (r *Reply) read(body io.ReadCloser) (err error) {
	defer body.Close()
	r.Body, err = io.ReadAll(io.LimitReader(body, maxReply))
	if err != nil {
		return fmt.Errorf("%s: its answer broke off: %w", r.host, err)
	}
	return nil
}

// OK reports whether the status is success.
func (r *Reply) OK() bool { return r.Status/100 == 2 }

// Decode reads the body as JSON, and reports whether it was.
func (r *Reply) Decode(into any) bool { return json.Unmarshal(r.Body, into) == nil }

// NotFrom is the error for a success that lacks what the service always sends, as a router's login page would.
func (r *Reply) NotFrom(service string) error {
	return fmt.Errorf("%s answered, but not as %s does: check url, and whether the network wants a login", r.host, service)
}

// Refusal is the error for a reply that is no success. excuse is the service's own explanation, and wait the pause
// that it asks for in the body; either may be empty. The error tells the sink and the pager when to try again.
func (r *Reply) Refusal(excuse string, wait time.Duration) error {
	err := post.Refusal(r.host, &http.Response{StatusCode: r.Status, Header: r.Header})
	if asked, ok := errors.AsType[*sink.RetryAfterError](err); ok {
		err, wait = asked.Err, max(wait, asked.Wait)
	}
	if excuse != "" {
		err = fmt.Errorf("%w: %.*s", err, longestExcuse, paging.Plain(r.client.hide(excuse)))
	}
	if wait == 0 && r.Status == http.StatusTooManyRequests {
		wait = ratePause
	}
	switch {
	case wait > 0:
		return &delivery.WaitError{Err: &sink.RetryAfterError{Err: err, Wait: wait}, Request: min(wait, time.Minute)}
	case r.Status/100 == 4:
		isLogin := r.Status == http.StatusUnauthorized || r.Status == http.StatusForbidden
		return &delivery.WaitError{Err: err, Request: refusalPause, Login: isLogin}
	}
	return err
}

func (c *Client) hide(text string) string {
	for _, secret := range c.secrets {
		if len(secret) >= shortestSecret { // a shorter one would only garble the text
			text = strings.NewReplacer(string(secret), "<secret>", url.QueryEscape(string(secret)), "<secret>").Replace(text)
		}
	}
	return text
}

// hiddenError keeps its cause for errors.Is, but not for printing.
type hiddenError struct {
	text  string
	cause error
}

func (e *hiddenError) Error() string { return e.text }
func (e *hiddenError) Unwrap() error { return e.cause }
