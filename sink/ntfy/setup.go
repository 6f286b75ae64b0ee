package ntfy

import (
	"crypto/rand"
	"fmt"
	"net/url"
	"strings"

	"github.com/shorewatch/shorewatch/internal/sinktype"
)

const publicTerms = "The terms of ntfy.sh forbid making it your only or main route."

var setup = sinktype.Setup{
	Label:        "ntfy: a phone app, with a public server or your own",
	Rank:         2,
	TakesAnswers: true,
	Keys: []sinktype.SetupKey{
		{
			Name: "url", FlagHelp: "The ntfy server.", Placeholder: "URL",
			Question: "The ntfy server's address", Hint: "The public one is https://ntfy.sh. " + publicTerms,
		},
		{
			Name: "topic", FlagHelp: "The crew's topic. By default a random one.", Placeholder: "NAME",
			Default: func() string { return randomTopic("crew-") },
		},
		{
			Name: "ack_topic", FlagHelp: "The topic for answers. By default a random one.", Placeholder: "NAME",
			Default: func() string { return randomTopic("answers-") },
		},
		{
			Name: "token", FlagHelp: "An access token, if the server needs one.", Env: "SHOREWATCH_NTFY_TOKEN",
			Question: "Its access token", Hint: "Leave it empty for an open server.", Optional: true, Secret: true,
		},
	},
	Advice: howToSubscribe,
}

// randomTopic has 100 random bits, in letters that can be typed on a phone.
// On an open server, a topic's name is all that protects it.
func randomTopic(prefix string) string { return prefix + strings.ToLower(rand.Text()[:20]) }

func howToSubscribe(answers map[string]string) (advice []string) {
	server, _ := url.Parse(answers["url"]) // it has been checked
	if server.Hostname() == publicHost {
		advice = append(advice, "notice: "+publicTerms)
	}
	return append(advice, fmt.Sprintf("\nIn the ntfy app on each phone, subscribe to this topic on %s:\n\n    %s\n", server.Host, answers["topic"]))
}
