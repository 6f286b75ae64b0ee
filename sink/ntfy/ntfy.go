// Package ntfy pages through an ntfy server. A page's button posts its token to a second topic, to which the station listens.
package ntfy

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/sink/internal/hosted"
)

const (
	// The server sends a keepalive every 45 seconds.
	longestSilence = 100 * time.Second
	longestLine    = 64 << 10
	// dailyQuotaCode is the server's code for a used-up daily quota.
	dailyQuotaCode  = 42908
	dailyQuotaPause = 10 * time.Minute
)

// ntfy is a [paging.Service].
type ntfy struct {
	*hosted.Client
	server          *url.URL
	header          http.Header
	topic, ackTopic string
	perDay          int

	// lastHeard is the id of the latest message on ackTopic. Only Listen uses it.
	lastHeard string
}

func (n *ntfy) Traits() paging.Traits {
	// The server allows 60 requests at once, then one in 5 s. Listening counts too, and so may a second sink.
	traits := paging.Traits{Recipient: n.server.Host + " " + n.topic, Burst: 25, Every: 6 * time.Second, PerDay: n.perDay}
	if n.ackTopic != "" {
		traits.Listen = n.Listen
	} else {
		traits.Probe = n.Probe
	}
	return traits
}

type message struct {
	Topic    string   `json:"topic"`
	Title    string   `json:"title"`
	Message  string   `json:"message"`
	Priority int      `json:"priority"`
	Actions  []action `json:"actions,omitempty"`
}

type action struct {
	Action string `json:"action"`
	Label  string `json:"label"`
	URL    string `json:"url"`
	Body   string `json:"body,omitempty"`
}

var priorities = [...]int{paging.Quiet: 2, paging.Warning: 4, paging.Loud: 5}

func (n *ntfy) Send(ctx context.Context, page *paging.Page) (paging.Receipt, error) {
	m := message{Topic: n.topic, Title: page.Title, Message: page.Text(), Priority: priorities[page.Loudness]}
	if page.Token != "" {
		// The button does not clear the notification: on Android, that would leave its alarm looping with nothing to dismiss.
		m.Actions = append(m.Actions, action{
			Action: "http",
			Label:  "Acknowledge",
			URL:    withoutLogin(n.server).JoinPath(n.ackTopic).String(),
			Body:   page.Token,
		})
	}
	if page.Map != "" {
		m.Actions = append(m.Actions, action{Action: "view", Label: "Map", URL: page.Map})
	}
	reply, err := n.Do(ctx, hosted.Request{URL: n.server, Header: n.header, JSON: m})
	if err != nil {
		return paging.Receipt{}, err
	}
	if !reply.OK() {
		return paging.Receipt{}, refusal(reply)
	}
	var stored streamed
	if !reply.Decode(&stored) || stored.ID == "" {
		return paging.Receipt{}, reply.NotFrom("ntfy")
	}
	return paging.Receipt{}, nil
}

// withoutLogin gives the server's address for a button or a link, which the whole crew can read.
func withoutLogin(server *url.URL) *url.URL {
	return &url.URL{Scheme: server.Scheme, Host: server.Host, Path: server.Path}
}

func refusal(reply *hosted.Reply) error {
	var body struct {
		Code  int    `json:"code"`
		Error string `json:"error"`
	}
	reply.Decode(&body)
	if body.Code == dailyQuotaCode {
		return reply.Refusal(body.Error, dailyQuotaPause)
	}
	return reply.Refusal(body.Error, 0)
}

// Probe shows that the server is there, for a sink that does not listen to it anyway. Only a refused login or a server error fails it.
func (n *ntfy) Probe(ctx context.Context) error {
	reply, err := n.Do(ctx, hosted.Request{URL: n.server.JoinPath("v1", "health"), Header: n.header})
	if err == nil && (reply.Status == http.StatusUnauthorized || reply.Status >= http.StatusInternalServerError) {
		return refusal(reply)
	}
	return err
}

// streamed is a line of a subscription.
type streamed struct {
	ID      string `json:"id"`
	Event   string `json:"event"`
	Message string `json:"message"`
}

func (n *ntfy) Listen(ctx context.Context, inbox paging.Inbox) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	silent := fmt.Errorf("%s has sent nothing for %v", n.server.Host, longestSilence)
	watchdog := time.AfterFunc(longestSilence, func() { cancel(silent) })
	defer watchdog.Stop()

	// The server's whole cache holds any answer that came while the station was down. Hearing one twice changes nothing.
	address := n.server.JoinPath(n.ackTopic, "json")
	query := address.Query()
	query.Set("since", cmp.Or(n.lastHeard, "all"))
	address.RawQuery = query.Encode()
	stream, reply, err := n.Open(ctx, hosted.Request{URL: address, Header: n.header})
	if err != nil {
		return cmp.Or(context.Cause(ctx), err)
	}
	if stream == nil {
		return refusal(reply)
	}
	defer stream.Close()

	lines, isNtfy := bufio.NewReaderSize(stream, longestLine), false
	for {
		line, err := lines.ReadSlice('\n')
		if errors.Is(err, io.EOF) && !isNtfy {
			return reply.NotFrom("ntfy")
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		// Anybody may post to the topic. A line that is too long comes in pieces, none of which is JSON.
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return cmp.Or(context.Cause(ctx), fmt.Errorf("%s: %w", n.server.Host, err))
		}
		watchdog.Reset(longestSilence)
		var event streamed
		if json.Unmarshal(line, &event) != nil || event.Event == "" {
			continue
		}
		isNtfy = true
		inbox.Listening()
		if event.Event == "message" {
			inbox.Answer(event.Message, "") // the page that follows tells everybody that it is taken
			n.lastHeard = event.ID
		}
	}
}
