// Package webhook posts each event as JSON or CAP 1.2, signed as Standard Webhooks describes.
// In the formats of Slack and Teams it pages people instead.
package webhook

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/post"
)

// Webhook is a [sink.EventDestination].
type Webhook struct {
	URL    *url.URL
	Client *http.Client
	// Key signs each request, unless it is empty.
	Key []byte
	// CAP is nil for JSON.
	CAP *CAP

	// header holds the operator's own headers.
	header http.Header
}

// ParseSecret gives the key in a secret of the form whsec_BASE64.
func ParseSecret(secret string) ([]byte, error) {
	encoded, marked := strings.CutPrefix(strings.TrimSpace(secret), "whsec_")
	key, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(encoded, "="))
	if !marked || err != nil || len(key) == 0 {
		return nil, errors.New("the secret is not whsec_ and base64: make one with 'echo whsec_$(openssl rand -base64 32)'")
	}
	return key, nil
}

// SendEvent implements [sink.EventDestination].
func (w *Webhook) SendEvent(ctx context.Context, event *alert.Event) error {
	contentType, encode := "application/json", func(event *alert.Event) ([]byte, error) { return json.Marshal(event) }
	if w.CAP != nil {
		contentType, encode = "application/cap+xml", w.CAP.encode
	}
	body, err := encode(event)
	if err != nil {
		return err
	}
	timestamp := strconv.FormatInt(time.Now().Unix(), 10)
	header := http.Header{"Content-Type": {contentType}, "Webhook-Id": {event.ID}, "Webhook-Timestamp": {timestamp}}
	maps.Copy(header, w.header)
	if len(w.Key) > 0 {
		mac := hmac.New(sha256.New, w.Key)
		mac.Write([]byte(event.ID + "." + timestamp + "."))
		mac.Write(body)
		header.Set("Webhook-Signature", "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
	}
	return post.Do(ctx, w.Client, post.Request{URL: w.URL, Header: header, Body: body})
}

// Check implements [sink.Destination]. A webhook has no harmless request, so only a drill can test it.
func (*Webhook) Check(context.Context) (time.Duration, error) { return time.Hour, nil }

// Close implements [sink.Destination].
func (w *Webhook) Close() error {
	w.Client.CloseIdleConnections()
	return nil
}
