package mqtt

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/sink"
)

// A connection is flapping once it has been lost flappingLosses times within flappingWindow.
const (
	flappingLosses = 3
	flappingWindow = time.Minute
)

// lossHistory holds when the connection was last lost, the latest first.
type lossHistory [flappingLosses]time.Time

func (h *lossHistory) add(at time.Time) {
	copy(h[1:], h[:])
	h[0] = at
}

func (h *lossHistory) isFlapping() bool { return time.Since(h[flappingLosses-1]) < flappingWindow }

const notice311 = "the broker speaks only MQTT 3.1.1, which does not tell when it drops a message that is not permitted"

func (p *Publisher) log() *slog.Logger { return cmp.Or(p.logger, slog.Default()) }

func (p *Publisher) status(text string) message {
	return message{topic: p.topic(cmp.Or(p.statusTopic, "status")), payload: []byte(text), retain: true}
}

// connect makes sure that there is a link, and that the broker has been told that the sink is online.
func (p *Publisher) connect(ctx context.Context) error {
	if p.link != nil {
		reason := p.link.lost()
		if reason == nil {
			return nil
		}
		p.drop(reason)
	}
	p.sweep = newSweep(p.topic(incidentsTopic))
	greeting := hello{
		clientID: p.ClientID,
		username: p.Username,
		password: p.Password,
		will:     p.status("offline"),
		received: p.sweep.received,
	}
	if login := p.URL.User; login != nil {
		greeting.username = login.Username()
		password, _ := login.Password()
		greeting.password = cmp.Or(password, p.Password)
	}
	opened, err := p.negotiate(ctx, greeting)
	if err != nil {
		return fmt.Errorf("%s: %w", p.URL.Host, err)
	}
	p.link = opened
	if p.State != nil {
		p.State.Begin() // the broker may have restarted, and forgotten what it retained
	}
	return p.announce(ctx)
}

// announce publishes "online". A refusal is only remembered, since the broker may still take the events.
func (p *Publisher) announce(ctx context.Context) error {
	p.statusRefusal = nil
	err := p.publish(ctx, p.status("online"))
	if errors.Is(err, sink.ErrRefused) {
		p.statusRefusal = err
		return nil
	}
	return err
}

// explain adds the broker's name to a link's error, and drops the link unless the error is only a refusal.
func (p *Publisher) explain(ctx context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, sink.ErrRefused): // the connection stands
	case ctx.Err() != nil:
		p.disconnect()
		err = fmt.Errorf("%w: %w", sink.ErrUnanswered, ctx.Err())
	default:
		err = cmp.Or(p.link.lost(), err)
		p.drop(err)
	}
	return fmt.Errorf("%s: %w", p.URL.Host, err)
}

// drop gives up a link that has failed, and logs it. Many brokers do not say when another client
// has taken over the client id, so a connection that keeps being lost is reported as that.
func (p *Publisher) drop(reason error) {
	p.disconnect()
	wasFlapping := p.losses.isFlapping()
	p.losses.add(time.Now())
	switch {
	case wasFlapping: // it has been logged already
	case p.losses.isFlapping():
		p.log().Error(p.flappingNotice(), "reason", reason)
	default:
		p.log().Warn("lost the connection to the broker", "client_id", p.ClientID, "reason", reason)
	}
}

func (p *Publisher) flappingNotice() string {
	return fmt.Sprintf("the broker keeps dropping the connection: if another host also uses the client id %q, give each its own client_id", p.ClientID)
}

func (p *Publisher) disconnect() {
	if p.link != nil {
		p.link.disconnect()
		p.link = nil
	}
}

// updateNotice sets what [Publisher.Notice] gives.
func (p *Publisher) updateNotice() {
	var notices []string
	if p.losses.isFlapping() {
		notices = append(notices, p.flappingNotice())
	}
	if p.statusRefusal != nil && p.hasDelivered {
		notices = append(notices, p.statusRefusal.Error())
	}
	if p.only311 {
		notices = append(notices, notice311)
	}
	p.notice.Store(strings.Join(notices, "; "))
}

// Notice says what the operator should know, though the sink may be up. It may be called from any goroutine.
func (p *Publisher) Notice() string {
	notice, _ := p.notice.Load().(string)
	return notice
}
