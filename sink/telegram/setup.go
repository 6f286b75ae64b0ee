package telegram

import "github.com/shorewatch/shorewatch/internal/sinktype"

var setup = sinktype.Setup{
	Label:        "Telegram: a chat or a group. It does not wake a muted phone",
	Rank:         3,
	TakesAnswers: true,
	Keys: []sinktype.SetupKey{
		{
			Name: "token", FlagHelp: "The bot's token.", Env: "SHOREWATCH_TELEGRAM_TOKEN",
			Question: "The bot's token", Hint: "BotFather gives it. Each station needs its own bot.", Secret: true,
		},
		{
			Name: "chat", FlagHelp: "The chat's number, or its @name.", Placeholder: "ID",
			Question: "The chat's number or @name", Hint: "Such as -1001234567890. Add the bot to the chat first.",
		},
		{Name: "url", FlagHelp: "Another address for Telegram.", Placeholder: "URL"},
	},
}
