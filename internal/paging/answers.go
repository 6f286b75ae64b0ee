package paging

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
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
}

func (s subject) String() string { return s.name + "." + strconv.FormatInt(s.number, 10) }

// token signs a subject with the sink's secret, so only somebody who has seen the page can answer it.
func (p *Pager) token(s subject) string {
	mac := hmac.New(sha256.New, []byte(p.memory.Secret))
	mac.Write([]byte(s.String()))
	return s.String() + "." + base64.RawURLEncoding.EncodeToString(mac.Sum(nil)[:signatureBytes])
}

func (p *Pager) verify(token string) (s subject, genuine bool) {
	name, rest, _ := strings.Cut(token, ".")
	digits, _, _ := strings.Cut(rest, ".")
	number, err := strconv.ParseInt(digits, 10, 64)
	s = subject{name: name, number: number}
	return s, err == nil && hmac.Equal([]byte(token), []byte(p.token(s)))
}

// unanswered gives those of a subject's alarms that still want an answer.
func (p *Pager) unanswered(s subject) []subject {
	if g := slices.Index(floodNames[:], s.name); g >= 0 {
		return p.countedBy(group(g), s.number)
	}
	if in := p.chain.incidents[s.name]; in != nil && int64(in.Alarm) == s.number && in.wantsAnswer() {
		return []subject{s}
	}
	return nil
}

// inbox is a pager's [Inbox].
type inbox struct{ *Pager }

func (p inbox) Listening() { p.setLinkFault(&p.listenErr, nil) }

func (p inbox) Awaited() (awaited []Awaited) {
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	for _, r := range slices.Backward(p.memory.Ringing) {
		if len(p.unanswered(r.subject())) > 0 {
			awaited = append(awaited, Awaited{Ref: r.Ref, Token: p.token(r.subject())})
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
	alarms := p.unanswered(s)
	p.chain.mu.Unlock()

	by := cmp.Or(plaintext.Shorten(Plain(who), longestWho), "someone") + " via " + p.Name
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

// tooLate says why a genuine answer changed nothing.
func (p inbox) tooLate(s subject) string {
	p.chain.mu.Lock()
	defer p.chain.mu.Unlock()
	in := p.chain.incidents[s.name]
	switch {
	case in == nil || in.isClosed():
		return "Nothing on this page waits for an answer now."
	case in.Acknowledged != nil:
		return "Already " + byWhom("acknowledged", plaintext.Shorten(Plain(in.Acknowledged.By), 2*longestWho)) + "."
	}
	return "NOT acknowledged: there is a new alarm. Answer the newest page."
}
