// Package mqtt publishes incidents or messages under shorewatch/<station>/, with QoS 1.
package mqtt

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/sink"
)

const (
	atLeastOnce     = 1
	keepAlive       = 15 * time.Second
	ioTimeout       = 10 * time.Second
	checkEvery      = time.Second
	retainedAtATime = 100
)

// Publisher is a [sink.EventDestination] and a [sink.MessageDestination].
type Publisher struct {
	URL                *url.URL
	Username, Password string
	TLS                *tls.Config
	Station, ClientID  string
	// State is nil in a sink for messages.
	State *sink.Resync

	client paho.Client
}

// topicLevel keeps a name from adding levels or wildcards to a topic.
var topicLevel = strings.NewReplacer("/", "_", "+", "_", "#", "_")

func (p *Publisher) topic(rest string) string {
	return "shorewatch/" + topicLevel.Replace(p.Station) + "/" + rest
}

// connect leaves reconnecting to the sink's own retries, so that paho never queues what it has not sent.
func (p *Publisher) connect(ctx context.Context) error {
	if p.client != nil && p.client.IsConnectionOpen() {
		return nil
	}
	p.abandon()
	options := paho.NewClientOptions().SetClientID(p.ClientID).SetUsername(p.Username).SetPassword(p.Password).
		SetTLSConfig(p.TLS).SetProtocolVersion(4).SetAutoReconnect(false).SetKeepAlive(keepAlive).
		SetConnectTimeout(ioTimeout).SetWriteTimeout(ioTimeout).SetWill(p.topic("status"), "offline", atLeastOnce, true)
	options.Servers = []*url.URL{new(*p.URL)}
	p.client = paho.NewClient(options)
	if err := p.await(ctx, p.client.Connect()); err != nil {
		return err
	}
	if p.State != nil {
		p.State.Begin() // the broker may have restarted, and forgotten what it retained
	}
	return p.await(ctx, p.client.Publish(p.topic("status"), atLeastOnce, true, "online"))
}

func (p *Publisher) await(ctx context.Context, tokens ...paho.Token) error {
	for _, token := range tokens {
		var err error
		select {
		case <-token.Done():
			err = token.Error()
		case <-ctx.Done():
			err = ctx.Err()
		}
		if err != nil {
			p.abandon()
			return fmt.Errorf("%s: %w", p.URL.Host, err)
		}
	}
	return nil
}

func (p *Publisher) abandon() {
	if p.client != nil {
		p.client.Disconnect(100)
		p.client = nil
	}
}

// retain publishes an open incident, and clears a closed one.
func (p *Publisher) retain(incident *alert.Incident) (paho.Token, error) {
	payload, err := json.Marshal(incident)
	if err != nil {
		return nil, err
	}
	if incident.State == alert.Closed {
		payload = []byte{}
	}
	return p.client.Publish(p.topic("incidents/"+incident.ID), atLeastOnce, true, payload), nil
}

// SendEvent implements [sink.EventDestination].
func (p *Publisher) SendEvent(ctx context.Context, event *alert.Event) error {
	payload, err := json.Marshal(event)
	if err = errors.Join(err, p.connect(ctx)); err != nil {
		return err
	}
	retained, err := p.retain(new(p.State.Current(event)))
	if err != nil {
		return err
	}
	return p.await(ctx, retained, p.client.Publish(p.topic("events"), atLeastOnce, false, payload))
}

// Encode implements [sink.MessageDestination].
func (*Publisher) Encode(dst []byte, m *alert.Message) []byte { return m.AppendJSON(dst) }

// SendBatch implements [sink.MessageDestination].
func (p *Publisher) SendBatch(ctx context.Context, batch *sink.Batch) error {
	if err := p.connect(ctx); err != nil {
		return err
	}
	var tokens []paho.Token
	for record := range batch.Records() {
		if ctx.Err() == nil {
			tokens = append(tokens, p.client.Publish(p.topic("messages"), atLeastOnce, false, string(record)))
		}
	}
	return errors.Join(p.await(ctx, tokens...), ctx.Err())
}

// Check implements [sink.Destination].
func (p *Publisher) Check(ctx context.Context) (time.Duration, error) {
	if err := p.connect(ctx); err != nil || p.State == nil || p.State.Done() {
		return checkEvery, err
	}
	var tokens []paho.Token
	for _, incident := range p.State.Next(retainedAtATime) {
		token, err := p.retain(&incident)
		if err != nil {
			return 0, err
		}
		tokens = append(tokens, token)
	}
	return 0, p.await(ctx, tokens...)
}

// Close implements [sink.Destination]. A broker sends no will after a clean parting, so this says it.
func (p *Publisher) Close() error {
	if p.client != nil && p.client.IsConnectionOpen() {
		p.client.Publish(p.topic("status"), atLeastOnce, true, "offline").WaitTimeout(500 * time.Millisecond)
	}
	p.abandon()
	return nil
}
