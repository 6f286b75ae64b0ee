package pagetest

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"
	"unicode/utf16"
)

// TelegramChat is the group that every [Telegram] knows. It knows each positive number as a person's chat.
const TelegramChat int64 = -1001234567890

// telegramKeepsPress is how long a press waits to be fetched.
const telegramKeepsPress = 150 * time.Second

// bots numbers the tokens, since the program treats equal ones as one bot.
var bots atomic.Int64

// Telegram is the Bot API, for one bot.
type Telegram struct {
	*Service
	Token string

	sent      map[int64][]time.Time
	locations []string
	replies   []string
	// updates are the presses that no offset has confirmed.
	updates  []map[string]any
	pressed  map[int64]time.Time
	nextID   int64
	polls    int
	oldChat  int64
	floodFor int
}

// NewTelegram starts one.
func NewTelegram(t testing.TB, network Network) *Telegram {
	b := &Telegram{Service: newService(t), Token: fmt.Sprint(bots.Add(1), ":botSECRET"), sent: map[int64][]time.Time{}, pressed: map[int64]time.Time{}, nextID: 5000}
	routes := http.NewServeMux()
	for method, handle := range map[string]http.HandlerFunc{
		"sendMessage": b.sendMessage, "sendLocation": b.sendLocation, "getChat": b.getChat, "getMe": b.getMe,
		"getUpdates": b.getUpdates, "answerCallbackQuery": b.answerPress,
	} {
		routes.HandleFunc("POST /bot"+b.Token+"/"+method, handle)
	}
	routes.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		b.Refusals.Add(1)
		telegramError(w, http.StatusUnauthorized, "Unauthorized", nil)
	})
	b.serve(network, routes, func(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, "/sendMessage") })
	b.Keys = b.KeysFor(TelegramChat)
	b.Secrets = []string{b.Token}
	b.shows = map[string]string{"loud": "sounds", "warning": "sounds", "quiet": "quiet"}
	b.answer = b.press
	return b
}

// KeysFor gives [Service.Keys] for another chat of the same bot.
func (b *Telegram) KeysFor(chat int64) string {
	return fmt.Sprintf("type: telegram, url: %q, token: %q, chat: %d", b.URL, b.Token, chat)
}

// Locations gives each location sent so far, as latitude and longitude.
func (b *Telegram) Locations() []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.locations)
}

// Replies gives what was shown to those who pressed a button.
func (b *Telegram) Replies() []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.replies)
}

// Migrate makes a group's number the former number of [TelegramChat].
func (b *Telegram) Migrate(from int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.oldChat = from
}

// AskForPause has the next message refused with a retry_after.
func (b *Telegram) AskForPause(seconds int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.floodFor = seconds
}

// RestartUpdateIDs does what a week without updates does.
func (b *Telegram) RestartUpdateIDs() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.nextID = 7
}

func (b *Telegram) press(page Page, who string) {
	var chat int64
	_, _ = fmt.Sscan(page.Fields["chat"], &chat) // a page without one is from no chat that the bot knows
	b.mu.Lock()
	defer b.mu.Unlock()
	b.nextID++
	b.pressed[b.nextID] = time.Now()
	b.updates = append(b.updates, map[string]any{"update_id": b.nextID, "callback_query": map[string]any{
		"id":      fmt.Sprint("press", b.nextID),
		"from":    map[string]any{"id": 42, "first_name": who},
		"message": map[string]any{"message_id": 1, "chat": map[string]any{"id": chat}},
		"data":    page.Token,
	}})
}

func telegramError(w http.ResponseWriter, status int, text string, parameters map[string]any) {
	reply(w, status, map[string]any{"ok": false, "error_code": status, "description": text, "parameters": parameters})
}

func telegramResult(w http.ResponseWriter, result any) {
	reply(w, http.StatusOK, map[string]any{"ok": true, "result": result})
}

// knows needs b.mu held.
func (b *Telegram) knows(w http.ResponseWriter, chat int64) bool {
	switch {
	case chat == b.oldChat:
		telegramError(w, http.StatusBadRequest, "Bad Request: group chat was upgraded to a supergroup chat", map[string]any{"migrate_to_chat_id": TelegramChat})
	case chat < 0 && chat != TelegramChat:
		telegramError(w, http.StatusBadRequest, "Bad Request: chat not found", nil)
	default:
		return true
	}
	return false
}

// admits needs b.mu held.
func (b *Telegram) admits(w http.ResponseWriter, chat int64) bool {
	if !b.knows(w, chat) {
		return false
	}
	if b.floodFor > 0 {
		telegramError(w, http.StatusTooManyRequests, "Too Many Requests", map[string]any{"retry_after": b.floodFor})
		b.floodFor = 0
		return false
	}
	recent := slices.DeleteFunc(b.sent[chat], func(at time.Time) bool { return time.Since(at) >= time.Minute })
	b.sent[chat] = append(recent, time.Now())
	return !b.breaks(w, http.StatusTooManyRequests, rules{
		"a chat takes one message a second": len(recent) == 0 || time.Since(recent[len(recent)-1]) >= time.Second,
		"a group takes 20 a minute":         chat > 0 || len(recent) < 20,
	})
}

func (b *Telegram) getChat(w http.ResponseWriter, r *http.Request) {
	var m struct {
		Chat int64 `json:"chat_id"`
	}
	if !b.readJSON(w, r, 1000, &m) {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.knows(w, m.Chat) {
		telegramResult(w, map[string]any{"id": m.Chat})
	}
}

func (b *Telegram) sendMessage(w http.ResponseWriter, r *http.Request) {
	var m struct {
		Chat     int64 `json:"chat_id"`
		Text     string
		Silent   bool           `json:"disable_notification"`
		Preview  map[string]any `json:"link_preview_options"`
		Entities []struct {
			Type           string
			Offset, Length int
		}
		Markup struct {
			Rows [][]struct {
				Text string
				Data string `json:"callback_data"`
			} `json:"inline_keyboard"`
		} `json:"reply_markup"`
	}
	if !b.readJSON(w, r, 1<<20, &m) {
		return
	}
	page := Page{Text: m.Text, Loudness: "sounds", Fields: map[string]string{"chat": fmt.Sprint(m.Chat)}}
	if m.Silent {
		page.Loudness = "quiet"
	}
	checked := rules{"a text has 4,096 characters": within(m.Text, 1, 4096)}
	for _, button := range slices.Concat(m.Markup.Rows...) {
		checked["a button's data has 64 bytes"] = len(button.Data) >= 1 && len(button.Data) <= 64
		page.Answerable, page.Token = true, button.Data
	}
	// Telegram finds mentions and commands in any text but code.
	outsideCode := utf16.Encode([]rune(m.Text))
	for _, e := range m.Entities {
		if e.Type != "code" || e.Offset+e.Length > len(outsideCode) {
			checked["an entity is code, within the text"] = false
			continue
		}
		clear(outsideCode[e.Offset : e.Offset+e.Length])
	}
	checked["nobody is mentioned in "+m.Text] = !regexp.MustCompile(`(^|[\s"])[@/]\w`).MatchString(string(utf16.Decode(outsideCode)))
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.breaks(w, http.StatusBadRequest, checked) && b.admits(w, m.Chat) {
		b.add(page)
		telegramResult(w, map[string]any{"message_id": len(b.pages)})
	}
}

func (b *Telegram) sendLocation(w http.ResponseWriter, r *http.Request) {
	var m struct {
		Chat                int64 `json:"chat_id"`
		Latitude, Longitude float64
		Silent              bool `json:"disable_notification"`
	}
	if !b.readJSON(w, r, 1000, &m) {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.admits(w, m.Chat) {
		b.locations = append(b.locations, fmt.Sprintf("%.4f %.4f", m.Latitude, m.Longitude))
		telegramResult(w, map[string]any{"message_id": 0})
	}
}

func (b *Telegram) getUpdates(w http.ResponseWriter, r *http.Request) {
	var m struct {
		Offset  int64
		Timeout int
		Kinds   []string `json:"allowed_updates"`
	}
	if !b.readJSON(w, r, 1000, &m) {
		return
	}
	b.mu.Lock()
	b.polls++
	poll := b.polls
	b.mu.Unlock()
	b.notify() // it ends an earlier poll
	timeout := time.After(time.Duration(m.Timeout) * time.Second)
	for b.isUp() {
		b.mu.Lock()
		b.updates = slices.DeleteFunc(b.updates, func(u map[string]any) bool {
			id := u["update_id"].(int64)
			return id < m.Offset || time.Since(b.pressed[id]) > telegramKeepsPress
		})
		updates, changed, replaced := slices.Clone(b.updates), b.changed, b.polls != poll
		b.mu.Unlock()
		if replaced {
			telegramError(w, http.StatusConflict, "Conflict: terminated by other getUpdates request", nil)
			return
		}
		if len(updates) > 0 {
			telegramResult(w, updates)
			return
		}
		select {
		case <-changed:
		case <-timeout:
			telegramResult(w, []any{})
			return
		case <-r.Context().Done():
			return
		}
	}
	telegramError(w, http.StatusBadGateway, "Bad Gateway", nil)
}

func (b *Telegram) answerPress(w http.ResponseWriter, r *http.Request) {
	var m struct {
		ID    string `json:"callback_query_id"`
		Text  string
		Alert bool `json:"show_alert"`
	}
	if !b.readJSON(w, r, 4000, &m) || b.breaks(w, http.StatusBadRequest, rules{"a reply has 200 characters": within(m.Text, 0, 200)}) {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.replies = append(b.replies, m.Text)
	telegramResult(w, true)
}
