package telegram

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/internal/base/sleep"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/sinktype"
)

var setup = sinktype.Setup{
	Label:        "Telegram: a chat or a group. It does not wake a muted phone",
	Rank:         3,
	TakesAnswers: true,
	Person:       "chat",
	Keys: []sinktype.SetupKey{
		{
			Name: "token", FlagHelp: "The bot's token.", Env: "SHOREWATCH_TELEGRAM_TOKEN",
			Question: "The bot's token", Secret: true,
			Hint: "In Telegram, write /newbot to @BotFather, who answers with a token such as 123456:ABC-DEF. Each station needs its own bot.",
			Try: func(ctx context.Context, service paging.Service) error {
				_, err := service.(*telegram).botName(ctx)
				return err
			},
		},
		{
			Name: "chat", FlagHelp: "The chat's number, or its @name.", Placeholder: "ID",
			Question: "The chat's number or @name", Hint: "Such as -1001234567890. Add the bot to the chat first.",
			StandIn: "1", Try: tryChat, Find: findChat,
		},
		{Name: "url", FlagHelp: "Another address for Telegram.", Placeholder: "URL"},
	},
}

// lookForChatEvery is the pause between two looks at what the bot was sent.
const lookForChatEvery = time.Second

func (t *telegram) botName(ctx context.Context) (string, error) {
	result, status, err := t.call(ctx, "getMe", struct{}{})
	if status == http.StatusUnauthorized || status == http.StatusNotFound {
		return "", fmt.Errorf("no bot has that token: %w", err)
	}
	if err != nil {
		return "", err
	}
	var bot struct {
		Username string `json:"username"`
	}
	err = json.Unmarshal(result, &bot)
	return "@" + paging.Plain(bot.Username), err
}

func tryChat(ctx context.Context, service paging.Service) error {
	t := service.(*telegram)
	_, err := t.askAboutChat(ctx)
	if errors.Is(err, errMoved) {
		return fmt.Errorf("%w: %s", err, t.chat())
	}
	return err
}

// written is an update that may be a message to the bot.
type written struct {
	Message struct {
		Chat struct {
			ID        int64  `json:"id"`
			Title     string `json:"title"`
			FirstName string `json:"first_name"`
			LastName  string `json:"last_name"`
		} `json:"chat"`
	} `json:"message"`
}

// findChat waits for a message to the bot. Anybody can send one, so the user must say that the chat is theirs.
// It confirms no update and still asks for presses, so none that is meant for a station is lost.
func findChat(ctx context.Context, service paging.Service, user sinktype.Dialogue) (string, error) {
	t := service.(*telegram)
	name, err := t.botName(ctx)
	if err != nil {
		return "", err
	}
	user.Say(fmt.Sprintf("Add %s to the crew's group, and write /start%[1]s there. For one person, write to the bot itself. Waiting for that.", name))
	offered := map[int64]bool{0: true}
	for sleep.For(ctx, lookForChatEvery) {
		result, _, err := t.call(ctx, "getUpdates", poll{Kinds: []string{"message", "callback_query"}})
		var updates []written
		if err == nil {
			err = json.Unmarshal(result, &updates)
		}
		if err != nil {
			return "", err
		}
		for _, update := range slices.Backward(updates) {
			chat := update.Message.Chat
			if offered[chat.ID] {
				continue
			}
			offered[chat.ID] = true
			title := paging.Plain(cmp.Or(chat.Title, strings.TrimSpace(chat.FirstName+" "+chat.LastName)))
			if yes, err := user.Confirm(fmt.Sprintf("Page the chat %q (%d)?", title, chat.ID)); yes || err != nil {
				return strconv.FormatInt(chat.ID, 10), err
			}
		}
	}
	return "", errors.New("nobody wrote to the bot")
}
