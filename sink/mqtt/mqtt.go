// Package mqtt publishes incidents or messages under shorewatch/<station>/, with QoS 1.
package mqtt

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"log/slog"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/net/proxy"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink"
)

const checkEvery = time.Second

var _ delivery.Noticer = (*Publisher)(nil)

// Publisher is a [sink.EventDestination] and a [sink.MessageDestination].
type Publisher struct {
	URL                *url.URL
	Username, Password string
	TLS                *tls.Config
	Station, ClientID  string
	// State is nil in a sink for messages.
	State *sink.Resync

	// statusTopic is "status" if it is empty.
	statusTopic string
	logger      *slog.Logger
	// dialer is nil for the real network.
	dialer  proxy.ContextDialer
	history sinktype.History // may be nil

	link  link // nil while there is no connection
	sweep *sweep
	// These outlast a connection.
	only311, cannotSubscribe, hasDelivered bool
	losses                                 lossHistory
	// statusRefusal is set while the broker refuses the status topic.
	statusRefusal error
	notice        atomic.Value // of string
}

// topicLevel keeps a name from adding levels or wildcards to a topic.
var topicLevel = strings.NewReplacer("/", "_", "+", "_", "#", "_")

func (p *Publisher) topic(rest string) string {
	return "shorewatch/" + topicLevel.Replace(p.Station) + "/" + rest
}

// SendEvent implements [sink.EventDestination].
func (p *Publisher) SendEvent(ctx context.Context, event *alert.Event) error {
	payload, err := json.Marshal(event)
	if err != nil {
		return err
	}
	if err := p.connect(ctx); err != nil {
		return err
	}
	current := p.State.Current(event)
	retained, err := p.retained(&current)
	if err != nil {
		return err
	}
	err = p.publish(ctx, retained)
	// An event must reach its subscribers even if the retained topic is refused. The next check
	// reports that refusal. Only a drill fails on it, since a drill is there to find such faults.
	isDrill := current.Drill && current.State != alert.Closed
	if errors.Is(err, sink.ErrRefused) && !isDrill {
		p.retainAgain(current.ID)
	} else if err != nil {
		return err
	}
	return p.deliver(ctx, message{topic: p.topic("events"), payload: payload})
}

// Encode implements [sink.MessageDestination].
func (*Publisher) Encode(dst []byte, m *alert.Message) []byte { return m.AppendJSON(dst) }

// SendBatch implements [sink.MessageDestination].
func (p *Publisher) SendBatch(ctx context.Context, batch *sink.Batch) error {
	if err := p.connect(ctx); err != nil {
		return err
	}
	var messages []message
	topic := p.topic("messages")
	for record := range batch.Records() {
		messages = append(messages, message{topic: topic, payload: record})
	}
	return p.deliver(ctx, messages...)
}

func (p *Publisher) deliver(ctx context.Context, messages ...message) error {
	err := p.publish(ctx, messages...)
	p.hasDelivered = p.hasDelivered || err == nil
	return err
}

func (p *Publisher) publish(ctx context.Context, messages ...message) error {
	return p.explain(ctx, p.link.publish(ctx, messages...))
}

// Check implements [sink.Destination].
func (p *Publisher) Check(ctx context.Context) (time.Duration, error) {
	defer p.updateNotice()
	if err := p.connect(ctx); err != nil {
		return 0, err
	}
	// Until something has got through, a refused status is the only warning that the broker may refuse everything.
	if p.statusRefusal != nil && !p.hasDelivered {
		if err := p.announce(ctx); err != nil {
			return 0, err
		}
		if p.statusRefusal != nil {
			return 0, p.statusRefusal
		}
	}
	if p.State == nil {
		return checkEvery, nil
	}
	if err := p.advanceSweep(ctx); err != nil {
		return 0, err
	}
	more, err := p.syncRetained(ctx)
	if more {
		return 0, err
	}
	return checkEvery, err
}

// Close implements [sink.Destination]. A broker publishes no will after a clean parting, so this says "offline" itself.
func (p *Publisher) Close() error {
	if p.link != nil && p.link.lost() == nil {
		ctx, cancel := context.WithTimeout(context.Background(), partingTimeout)
		defer cancel()
		_ = p.link.publish(ctx, p.status("offline")) // if this fails, the broker publishes the will, which also says "offline"
	}
	p.disconnect()
	return nil
}
