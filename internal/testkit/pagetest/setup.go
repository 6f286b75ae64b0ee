package pagetest

import (
	"net/http"
	"time"
)

// This file has the parts of the services that only the setup command uses.

// TelegramBot is the name of every [Telegram]'s bot.
const TelegramBot = "station_bot"

func (p *Pushover) sounds(w http.ResponseWriter, _ *http.Request) {
	reply(w, http.StatusOK, map[string]any{"status": 1, "sounds": map[string]string{"siren": "Siren"}, "request": "r"})
}

func (b *Telegram) getMe(w http.ResponseWriter, _ *http.Request) {
	telegramResult(w, map[string]any{"id": 1, "is_bot": true, "username": TelegramBot})
}

// WriteToBot does what a person does to start the bot in a chat.
func (b *Telegram) WriteToBot(chat int64, title string) {
	b.mu.Lock()
	b.nextID++
	b.pressed[b.nextID] = time.Now() // the fake keeps every update only as long as a press
	message := map[string]any{"message_id": 1, "text": "/start", "chat": map[string]any{"id": chat, "title": title}}
	b.updates = append(b.updates, map[string]any{"update_id": b.nextID, "message": message})
	b.mu.Unlock()
	b.notify()
}
