package paging

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

const (
	signatureBytes = 16
	longestWho     = 40
	// storeWait is how long an answer waits to be on disk before the service is told that we have it.
	storeWait = time.Second
)

// subject is what an answer covers: one alarm of an incident, or one flood page of a group.
type subject struct {
	name   string
	number int64
	// run names the run of the sink in which it first told of an alarm. A station that loses
	// its last writes counts the same alarm number again, and the old page must not answer the new alarm.
	run string
}

// alarmOf gives an incident's present alarm as this sink's pages name it.
func (p *Pager) alarmOf(in *incident) subject {
	alarm := subject{name: in.ID, number: int64(in.Alarm), run: p.run}
	if t := p.memory.Told[in.ID]; t.Alarm == in.Alarm {
		alarm.run = t.Run
	}
	return alarm
}

func (s subject) String() string { return s.name + "." + strconv.FormatInt(s.number, 10) + s.run }

// token signs a subject with the sink's secret, so only somebody who has seen the page can answer it.
func (p *Pager) token(s subject) string {
	mac := hmac.New(sha256.New, []byte(p.memory.Secret))
	mac.Write([]byte(s.String()))
	return s.String() + "." + base64.RawURLEncoding.EncodeToString(mac.Sum(nil)[:signatureBytes])
}

func (p *Pager) verify(token string) (s subject, genuine bool) {
	name, rest, _ := strings.Cut(token, ".")
	numberAndRun, _, _ := strings.Cut(rest, ".")
	run := strings.TrimLeft(numberAndRun, "0123456789")
	number, err := strconv.ParseInt(strings.TrimSuffix(numberAndRun, run), 10, 64)
	s = subject{name: name, number: number, run: run}
	return s, err == nil && hmac.Equal([]byte(token), []byte(p.token(s)))
}

// unanswered yields the alarms that a page told of and that still want an answer.
func (p *Pager) unanswered(page subject) iter.Seq[subject] {
	return func(yield func(subject) bool) {
		g := slices.Index(floodNames[:], page.name)
		if g < 0 {
			if in := p.chain.incidents[page.name]; in != nil && p.alarmOf(in) == page && in.wantsAnswer() {
				yield(page)
			}
			return
		}
		for _, in := range p.chain.incidents {
			if in.wantsAnswer() && p.wasOnFlood(in, group(g), page.number) && !yield(p.alarmOf(in)) {
				return
			}
		}
	}
}

// isSettled reports whether nothing on a page wants an answer any more.
func (p *Pager) isSettled(page subject) bool {
	for range p.unanswered(page) {
		return false
	}
	return true
}

// isAnswerFromHere reports whether an acknowledgement came through this sink.
func (p *Pager) isAnswerFromHere(action *alert.Action) bool {
	return p.HearsAnswers() && action.Station == "" && strings.HasSuffix(action.By, p.signature())
}

// signature follows the person's name in an answer that comes through this sink.
func (p *Pager) signature() string { return " via " + p.Name }

// inbox is a pager's [Inbox].
type inbox struct{ *Pager }

func (p inbox) Listening() { p.recordLink(listening, &p.listenErr, nil) }

func (p inbox) Changed() <-chan struct{} { return p.listenerWoken }

func (p inbox) Awaited() (awaited []Awaited) {
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	for _, r := range slices.Backward(p.memory.Ringing) {
		if !p.isSettled(r.subject()) {
			awaited = append(awaited, Awaited{Ref: r.Ref, Token: p.token(r.subject()), Rings: !r.Silenced})
		}
	}
	return awaited
}

func (p inbox) Answer(token, who string) (reply string, genuine bool) {
	s, genuine := p.verify(strings.TrimSpace(token))
	if !genuine {
		return "This is not a page that the station knows.", false
	}
	p.chain.mu.Lock()
	alarms := slices.Collect(p.unanswered(s))
	p.chain.mu.Unlock()

	by := cmp.Or(plaintext.Shorten(Plain(who), longestWho), "someone") + p.signature()
	taken := 0
	for _, alarm := range alarms {
		// The tracker checks the alarm again, since a new one may have come this instant.
		err := p.chain.Acknowledge(alarm.name, alert.Action{Time: p.chain.now().UTC(), By: by, Alarm: int(alarm.number)})
		if err == nil {
			taken++
		} else if !errors.Is(err, alert.ErrNewAlarm) && !errors.Is(err, alert.ErrClosed) {
			p.logger.Error("an answer could not be recorded", "incident", alarm.name, "reason", err)
		}
	}
	if taken == 0 {
		return p.tooLate(s), true
	}
	p.logger.Info("a page was answered", "by", by, "about", s.name, "alarms", taken)
	ctx, cancel := context.WithTimeout(context.Background(), storeWait)
	defer cancel()
	_ = p.chain.Store.Sync(ctx) // a failing store shows in health, and the answer stands in memory
	return "Acknowledged. You have it.", true
}

// floodGoesOn reports whether a page is a flood's, and some alarm of its group still wants an answer.
func (p *Pager) floodGoesOn(page subject) bool {
	for _, in := range p.chain.incidents {
		if p.asksAnswer(in) && floodNames[p.groupOf(owed{incident: in, reason: ForRepeat})] == page.name {
			return true
		}
	}
	return false
}

// tooLate says why a genuine answer changed nothing.
func (p inbox) tooLate(s subject) string {
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	in := p.chain.incidents[s.name]
	switch {
	case p.floodGoesOn(s):
		return "NOT acknowledged: the alarms that wait are on other pages. Answer the newest."
	case in == nil || in.isClosed():
		return "Nothing on this page waits for an answer now."
	case in.Acknowledged != nil:
		return "Already " + byWhom("acknowledged", shortName(Plain(in.Acknowledged.By))) + "."
	}
	return "NOT acknowledged: there is a new alarm. Answer the newest page."
}
