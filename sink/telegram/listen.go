package telegram

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/sleep"
	"github.com/shorewatch/shorewatch/internal/paging"
)

const (
	// longPoll is short enough that a home router does not drop the idle connection.
	longPoll  = 25 * time.Second
	pollGrace = 10 * time.Second
	// leastPoll keeps a server that never waits from being polled without a pause.
	leastPoll = 500 * time.Millisecond
)

// bot is the sinks that share a token. Telegram allows one poller for each token, so one of them listens for all.
type bot struct {
	// polling is held by the sink that polls.
	polling chan struct{}
	inboxes map[*telegram]paging.Inbox
}

// bots holds each bot that is being listened to, by its address. Its lock guards their inboxes too.
var bots struct {
	sync.Mutex
	byAddress map[string]*bot
}

// joinBot lasts until Close, so that a sink gets its presses even while it waits to listen again.
func (t *telegram) joinBot(inbox paging.Inbox) *bot {
	address := t.api.String()
	bots.Lock()
	defer bots.Unlock()
	if bots.byAddress == nil {
		bots.byAddress = map[string]*bot{}
	}
	b := bots.byAddress[address]
	if b == nil {
		b = &bot{polling: make(chan struct{}, 1), inboxes: map[*telegram]paging.Inbox{}}
		bots.byAddress[address] = b
	}
	b.inboxes[t] = inbox
	return b
}

func (t *telegram) Close() error {
	address := t.api.String()
	bots.Lock()
	defer bots.Unlock()
	if b := bots.byAddress[address]; b != nil {
		delete(b.inboxes, t)
		if len(b.inboxes) == 0 {
			delete(bots.byAddress, address)
		}
	}
	return t.Client.Close()
}

func (b *bot) listeners() map[*telegram]paging.Inbox {
	bots.Lock()
	defer bots.Unlock()
	return maps.Clone(b.inboxes)
}

type poll struct {
	Offset  int64    `json:"offset,omitempty"`
	Timeout int      `json:"timeout"`
	Kinds   []string `json:"allowed_updates"`
}

type update struct {
	ID    int64  `json:"update_id"`
	Press *press `json:"callback_query"`
}

type press struct {
	ID   string `json:"id"`
	Data string `json:"data"`
	From struct {
		FirstName string `json:"first_name"`
		LastName  string `json:"last_name"`
		Username  string `json:"username"`
	} `json:"from"`
	Message struct {
		Chat struct {
			ID       int64  `json:"id"`
			Username string `json:"username"`
		} `json:"chat"`
	} `json:"message"`
}

func (p *press) isIn(chat chatID) bool {
	in := p.Message.Chat
	return string(chat) == strconv.FormatInt(in.ID, 10) || strings.EqualFold(string(chat), "@"+in.Username)
}

func (t *telegram) Listen(ctx context.Context, inbox paging.Inbox) error {
	b := t.joinBot(inbox)
	select {
	case b.polling <- struct{}{}:
		defer func() { <-b.polling }()
	case <-ctx.Done():
		return nil
	}

	// The first poll does not wait, so that it shows at once whether the link works.
	next := poll{Kinds: []string{"callback_query"}}
	for {
		began := time.Now()
		updates, err := t.updates(ctx, next)
		if err != nil {
			return err
		}
		listeners := b.listeners()
		for _, listener := range listeners {
			listener.Listening()
		}
		// Sinks start and stop one by one. Until all are here, Telegram keeps the presses, since one may be for a sink that is not.
		if len(listeners) <= t.otherSinks {
			updates = nil
		}
		// An offset confirms the updates before it, so it is sent only after they are stored.
		// It is sent once: after a quiet week the numbers start again anywhere.
		next.Offset, next.Timeout = 0, int(longPoll.Seconds())
		for _, u := range updates {
			next.Offset = u.ID + 1
			if u.Press != nil {
				t.answer(ctx, listeners, u.Press)
			}
		}
		if !sleep.For(ctx, leastPoll-time.Since(began)) {
			return nil
		}
	}
}

func (t *telegram) updates(ctx context.Context, request poll) (updates []update, err error) {
	ctx, cancel := context.WithTimeout(ctx, longPoll+pollGrace)
	defer cancel()
	result, status, err := t.call(ctx, "getUpdates", request)
	if status == http.StatusConflict {
		return nil, fmt.Errorf("another program or station uses this bot, so give each its own: %w", err)
	}
	if err != nil {
		return nil, err
	}
	if json.Unmarshal(result, &updates) != nil {
		return nil, errors.New("the list of updates is not readable")
	}
	return updates, nil
}

// answer gives a press to the sink whose chat and page it came from, and shows the person what became of it.
func (t *telegram) answer(ctx context.Context, listeners map[*telegram]paging.Inbox, p *press) {
	who := cmp.Or(strings.TrimSpace(p.From.FirstName+" "+p.From.LastName), p.From.Username)
	reply := "NOT acknowledged: the station does not page this chat."
	for owner, inbox := range listeners {
		if !p.isIn(owner.chat()) {
			continue
		}
		var genuine bool
		reply, genuine = inbox.Answer(p.Data, who)
		if genuine {
			break
		}
	}
	ctx, cancel := context.WithTimeout(ctx, pollGrace)
	defer cancel()
	// This fails if the press is old. The quiet note that follows an answer tells the person anyway.
	_, _, _ = t.call(ctx, "answerCallbackQuery", struct {
		ID    string `json:"callback_query_id"`
		Text  string `json:"text"`
		Alert bool   `json:"show_alert"`
	}{ID: p.ID, Text: reply, Alert: true})
}
