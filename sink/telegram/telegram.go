// Package telegram pages through a Telegram bot. A page has a button, whose presses the station hears by long polling.
package telegram

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
	"unicode/utf16"

	"github.com/shorewatch/shorewatch/internal/base/sleep"
	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/sink/internal/hosted"
)

const (
	// messagePause is the least time between two messages to one chat.
	messagePause = time.Second
	// locationWait is the longest that a location may hold up the next page.
	locationWait = 4 * time.Second
)

// chatID is a chat's number, or its public name with the @.
type chatID string

func (c chatID) MarshalJSON() ([]byte, error) {
	if strings.HasPrefix(string(c), "@") {
		return json.Marshal(string(c))
	}
	return []byte(c), nil
}

// telegram is a [paging.Service].
type telegram struct {
	*hosted.Client
	api        *url.URL
	configured chatID
	logger     *slog.Logger
	// otherSinks counts those that have the same bot.
	otherSinks int

	// movedTo is the chat's new number once a group has become a supergroup, or zero.
	movedTo atomic.Int64
	// lastMessage is used by Send alone.
	lastMessage time.Time
}

func (t *telegram) chat() chatID {
	if moved := t.movedTo.Load(); moved != 0 {
		return chatID(strconv.FormatInt(moved, 10))
	}
	return t.configured
}

func (t *telegram) Traits() paging.Traits {
	traits := paging.Traits{Recipient: t.api.String() + " " + string(t.configured), Burst: 10, Every: 2 * time.Second, Listen: t.Listen, Probe: t.Probe}
	isGroup := t.configured[0] == '-' || t.configured[0] == '@'
	if isGroup {
		// A group takes 20 messages a minute, and a page with its location is two.
		traits.Burst, traits.Every = 5, 12*time.Second
	}
	return traits
}

type envelope struct {
	OK          bool            `json:"ok"`
	Result      json.RawMessage `json:"result"`
	Description string          `json:"description"`
	Parameters  struct {
		RetryAfter int   `json:"retry_after"`
		MovedTo    int64 `json:"migrate_to_chat_id"`
	} `json:"parameters"`
}

var errMoved = errors.New("the group has a new number")

// call gives a method's result, and the HTTP status if an answer came.
func (t *telegram) call(ctx context.Context, method string, arguments any) (result json.RawMessage, status int, err error) {
	reply, err := t.Do(ctx, hosted.Request{URL: t.api.JoinPath(method), JSON: arguments})
	if err != nil {
		return nil, 0, err
	}
	var e envelope
	reply.Decode(&e)
	switch {
	case reply.OK() && e.OK:
		return e.Result, reply.Status, nil
	case e.Parameters.MovedTo != 0:
		t.movedTo.Store(e.Parameters.MovedTo)
		t.logger.Warn("the group has a new number, which is used from now on: put it in the configuration", "chat", e.Parameters.MovedTo)
		return nil, reply.Status, errMoved
	case reply.OK() && e.Description == "":
		return nil, reply.Status, reply.NotFrom("Telegram")
	}
	return nil, reply.Status, reply.Refusal(e.Description, time.Duration(e.Parameters.RetryAfter)*time.Second)
}

// textMessage has no parse_mode, so nothing in its text is markup.
type textMessage struct {
	Chat     chatID   `json:"chat_id"`
	Text     string   `json:"text"`
	Entities []entity `json:"entities,omitempty"`
	Silent   bool     `json:"disable_notification,omitempty"`
	Preview  struct {
		Disabled bool `json:"is_disabled"`
	} `json:"link_preview_options"`
	Markup *keyboard `json:"reply_markup,omitempty"`
}

type entity struct {
	Type   string `json:"type"`
	Offset int    `json:"offset"`
	Length int    `json:"length"`
}

type keyboard struct {
	Rows [][]button `json:"inline_keyboard"`
}

type button struct {
	Text string `json:"text"`
	Data string `json:"callback_data"`
}

type location struct {
	Chat      chatID  `json:"chat_id"`
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
	Silent    bool    `json:"disable_notification"`
}

func (t *telegram) Send(ctx context.Context, page *paging.Page) (paging.Receipt, error) {
	m := textMessage{Chat: t.chat(), Text: page.Text(), Entities: asCode(strings.Join(page.Lines, "\n")), Silent: page.Loudness == paging.Quiet}
	m.Preview.Disabled = true
	if page.Token != "" {
		m.Markup = &keyboard{Rows: [][]button{{{Text: "Acknowledge", Data: page.Token}}}}
	}
	err := t.post(ctx, "sendMessage", m)
	if errors.Is(err, errMoved) {
		m.Chat = t.chat()
		err = t.post(ctx, "sendMessage", m)
	}
	if err == nil && page.Position != nil {
		t.sendLocation(ctx, location{Chat: m.Chat, Latitude: page.Position.Lat, Longitude: page.Position.Lon, Silent: true})
	}
	return paging.Receipt{}, err
}

// post sends one message, no sooner than the chat allows.
func (t *telegram) post(ctx context.Context, method string, message any) error {
	if !sleep.For(ctx, time.Until(t.lastMessage.Add(messagePause))) {
		return ctx.Err()
	}
	_, _, err := t.call(ctx, method, message)
	t.lastMessage = time.Now()
	return err
}

// sendLocation cannot fail the page, which has gone and holds the position too.
func (t *telegram) sendLocation(ctx context.Context, at location) {
	ctx, cancel := context.WithTimeout(ctx, locationWait)
	defer cancel()
	err := t.post(ctx, "sendLocation", at)
	if wait := delivery.WaitOf(err).Sink; wait > 0 && sleep.For(ctx, wait) {
		err = t.post(ctx, "sendLocation", at)
	}
	if err != nil {
		t.logger.Warn("a page went without its location", "reason", err)
	}
}

// asCode marks each word that Telegram would by itself turn into a mention, a command, a tag or a link.
func asCode(text string) (entities []entity) {
	active := regexp.MustCompile(`\S*([@/#$]\w|\w\.\pL)\S*`)
	length := func(s string) int { return len(utf16.Encode([]rune(s))) }
	for _, span := range active.FindAllStringIndex(text, -1) {
		entities = append(entities, entity{Type: "code", Offset: length(text[:span[0]]), Length: length(text[span[0]:span[1]])})
	}
	return entities
}

func (t *telegram) askAboutChat(ctx context.Context) (status int, err error) {
	_, status, err = t.call(ctx, "getChat", struct {
		Chat chatID `json:"chat_id"`
	}{Chat: t.chat()})
	return status, err
}

// Probe shows whether the token is taken and the bot knows the chat. Listening shows whether the link works.
func (t *telegram) Probe(ctx context.Context) error {
	status, err := t.askAboutChat(ctx)
	if status == http.StatusBadRequest || delivery.WaitOf(err).Login {
		return err
	}
	return nil
}
