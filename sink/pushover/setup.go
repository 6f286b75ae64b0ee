package pushover

import "github.com/shorewatch/shorewatch/internal/sinktype"

var setup = sinktype.Setup{
	Label:        "Pushover: a phone app that rings until somebody answers",
	Rank:         1,
	TakesAnswers: true,
	Keys: []sinktype.SetupKey{
		{
			Name: "token", FlagHelp: "Your application's API token.", Env: "SHOREWATCH_PUSHOVER_TOKEN",
			Question: "Pushover's API token", Hint: "Create an application at pushover.net to get one.", Secret: true,
		},
		{
			Name: "user", FlagHelp: "The key of a user or a group.", Placeholder: "KEY", Env: "SHOREWATCH_PUSHOVER_USER",
			Question: "The crew's user or group key", Secret: true,
		},
		{Name: "url", FlagHelp: "Another address for Pushover.", Placeholder: "URL"},
	},
}
