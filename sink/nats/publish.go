package nats

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/delivery/messages"
)

const (
	// A publication with no answer after slowAnswer may have gone to a node that has failed, or to no stream at all.
	slowAnswer = time.Second
	// noStreamPause is the wait before a signal goes again to a stream that is choosing a leader.
	noStreamPause = 200 * time.Millisecond
	// staleAfter is when a publication that has kept yielding to signals counts as lost.
	staleAfter = 10 * time.Second
	// maxAnswers to one topic may wait to be read.
	maxAnswers = 16
)

// errYielded says that a publication is still unanswered, and that something more urgent waits.
var errYielded = messages.ErrYielded

// publisher publishes on one connection, and waits for JetStream's acknowledgements.
//
// The client library's Publish is not enough. It takes the first answer from anyone, it cannot send a signal again
// while it still waits, and it cannot leave traffic unanswered while a signal goes first.
type publisher struct {
	conn   *coast.Connection
	broker *coast.Broker
	pace   *pace
	lanes  map[coast.Topic]*lane
	// creations counts the surveys that found a stream missing. Whatever was sent before one may have gone nowhere.
	creations atomic.Int64
}

// lane is one topic's publications, which go one at a time.
type lane struct {
	topic   coast.Topic
	inbox   string
	answers chan *nats.Msg
	count   int
	// proven is set once the topic's stream has answered on this connection.
	proven bool
	// unanswered is the publication that has yielded, if any.
	unanswered *publication
}

// publication is one message on its way.
type publication struct {
	message *nats.Msg
	began   time.Time
	// creations is the publisher's count when the message was last sent.
	creations int64
	// survey gives the outcome of the search for missing streams. It is nil until that has begun.
	survey      chan coast.Survey
	surveyFault error
	// stray describes the latest answer that did not come from the topic's stream.
	stray error
}

// acknowledgement is JetStream's answer to a publication.
type acknowledgement struct {
	jetstream.PubAck
	Error *jetstream.APIError `json:"error"`
}

func (p *publisher) lane(topic coast.Topic) (*lane, error) {
	if known := p.lanes[topic]; known != nil {
		return known, nil
	}
	l := &lane{topic: topic, inbox: nats.NewInbox() + ".", answers: make(chan *nats.Msg, maxAnswers)}
	if _, err := p.conn.Conn().ChanSubscribe(l.inbox+"*", l.answers); err != nil {
		return nil, err
	}
	p.lanes[topic] = l
	return l, nil
}

// publish gives the message's sequence number, once the topic's own stream has stored it.
// If yield closes first, it gives errYielded, and the next call for the topic goes on waiting for the same message.
func (p *publisher) publish(ctx context.Context, topic coast.Topic, message *nats.Msg, yield <-chan struct{}) (uint64, error) {
	l, err := p.lane(topic)
	if err != nil {
		return 0, err
	}
	pub := l.unanswered
	l.unanswered = nil
	if pub == nil || (len(l.answers) == 0 && time.Since(pub.began) > staleAfter) {
		l.count++
		message.Subject = topic.Subject(p.broker.Station)
		message.Reply = l.inbox + strconv.Itoa(l.count)
		pub = &publication{message: message, began: time.Now()}
		if err := p.send(pub); err != nil {
			return 0, err
		}
	}
	sequence, err := p.await(ctx, l, pub, yield)
	if errors.Is(err, errYielded) {
		l.unanswered = pub
	} else if err == nil {
		p.pace.note(topic, sequence, time.Since(pub.began))
	}
	return sequence, err
}

func (p *publisher) send(pub *publication) error {
	pub.creations = p.creations.Load()
	return p.conn.Conn().PublishMsg(pub.message)
}

func (p *publisher) await(ctx context.Context, l *lane, pub *publication, yield <-chan struct{}) (uint64, error) {
	isSignal := l.topic.Stream() == coast.SignalStream
	// A signal can safely go twice, since JetStream drops a repeat of its id. Anything else goes again only if no stream took it.
	mayRepeat := isSignal || pub.stray != nil
	timer := time.NewTimer(slowAnswer)
	defer timer.Stop()
	for {
		yieldNow := yield
		if len(l.answers) > 0 {
			yieldNow = nil // look at the answer first
		}
		select {
		case answer := <-l.answers:
			if answer.Subject != pub.message.Reply {
				continue // it is about an earlier publication
			}
			ack, stray := readAnswer(answer, l.topic, pub.message.Subject)
			if stray == nil {
				l.proven = true
				return ack.result()
			}
			pub.stray = stray
			if pub.surveyFault != nil {
				return 0, fmt.Errorf("%w: %w", stray, pub.surveyFault)
			}
			mayRepeat = true
			if isSignal {
				timer.Reset(noStreamPause)
			}
			if isSignal || !l.proven {
				p.beginSurvey(pub)
			}
		case survey := <-pub.survey:
			pub.surveyFault = survey.Fault
			if survey.Created || pub.stray != nil {
				// Send it even after a fault, which may be in a stream that this topic does not need.
				mayRepeat = true
				timer.Reset(0)
			}
		case <-timer.C:
			if p.conn.Forbids(pub.message.Subject) {
				return 0, p.conn.Conn().LastError()
			}
			if !l.proven {
				p.beginSurvey(pub) // with a plain subscriber on the subject, a missing stream shows only as silence
			}
			if mayRepeat || pub.creations != p.creations.Load() {
				if err := p.send(pub); err != nil {
					return 0, err
				}
			}
			mayRepeat = isSignal
			timer.Reset(slowAnswer)
		case <-yieldNow:
			return 0, errYielded
		case <-p.conn.Lost:
			return 0, errors.New("the connection to NATS was lost")
		case <-ctx.Done():
			return 0, cmp.Or(pub.stray, pub.surveyFault, ctx.Err()) // the most telling reason
		}
	}
}

// beginSurvey creates the missing streams in the background. While they all answer, a station needs no permission to manage them.
func (p *publisher) beginSurvey(pub *publication) {
	if pub.survey != nil {
		return
	}
	pub.survey = make(chan coast.Survey, 1)
	// Each request has its own timeout, and ends with the connection.
	go func() {
		survey := p.conn.EnsureStreams(context.Background(), p.broker.Stream)
		if survey.Created {
			p.creations.Add(1)
		}
		pub.survey <- survey
	}()
}

// readAnswer gives the answer of the topic's own stream. If it is anything else, stray says what.
func readAnswer(answer *nats.Msg, topic coast.Topic, subject string) (ack acknowledgement, stray error) {
	const noResponders = "503"
	if answer.Header.Get("Status") == noResponders {
		return ack, fmt.Errorf("no stream takes %s", subject)
	}
	err := json.Unmarshal(answer.Data, &ack)
	switch {
	case err != nil || (ack.Stream == "" && ack.Error == nil):
		return ack, fmt.Errorf("something that is not a stream answers on %s", subject)
	case ack.Stream != "" && ack.Stream != topic.Stream():
		return ack, fmt.Errorf("%s goes to the stream %q, but hubs read it from %s", subject, ack.Stream, topic.Stream())
	}
	return ack, nil
}

func (a *acknowledgement) result() (sequence uint64, err error) {
	if a.Error != nil {
		return 0, a.Error
	}
	return a.Sequence, nil
}
