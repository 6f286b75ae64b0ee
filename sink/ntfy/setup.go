package ntfy

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"strings"

	"github.com/skip2/go-qrcode"

	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink/internal/hosted"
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
			Question: "Its access token", Optional: true, Secret: true, Try: tryAccess,
			Hint: "Leave it empty for an open server. Otherwise make one in the server's web app, under Account, or with 'ntfy token add'.",
		},
	},
	Advice: howToSubscribe,
}

// randomTopic has 100 random bits, in letters that can be typed on a phone.
// On an open server, a topic's name is all that protects it.
func randomTopic(prefix string) string { return prefix + strings.ToLower(rand.Text()[:20]) }

// tryAccess subscribes as the station will, and reads the server's greeting.
func tryAccess(ctx context.Context, service paging.Service) error {
	n := service.(*ntfy)
	stream, reply, err := n.Open(ctx, hosted.Request{URL: n.server.JoinPath(cmp.Or(n.ackTopic, n.topic), "json"), Header: n.header})
	if err != nil {
		return err
	}
	if stream == nil {
		return refusal(reply)
	}
	defer stream.Close()
	var greeting streamed
	if json.NewDecoder(io.LimitReader(stream, longestLine)).Decode(&greeting) != nil || greeting.Event == "" {
		return cmp.Or(ctx.Err(), reply.NotFrom("ntfy"))
	}
	return nil
}

func howToSubscribe(answers map[string]string, atTerminal bool) (advice []string) {
	server, err := url.Parse(answers["url"])
	topic := answers["topic"]
	if err != nil || topic == "" {
		return []string{"In the ntfy app on each phone, subscribe to the topic that is in topic_file."}
	}
	if server.Hostname() == publicHost {
		advice = append(advice, "notice: "+publicTerms)
	}
	advice = append(advice, fmt.Sprintf("\nIn the ntfy app on each phone, subscribe to this topic on %s:\n\n    %s\n", server.Host, topic))
	link := withoutLogin(server).JoinPath(topic)
	if code, err := qrcode.New(link.String(), qrcode.Low); err == nil && atTerminal {
		advice = append(advice, "A phone's camera can read it from here. That opens the topic's web page, from which to copy it into the app.", whiteOnBlack(code.ToSmallString(false)))
	}
	return advice
}

// whiteOnBlack fixes the colours of each line, since a terminal with a light background would invert the code.
func whiteOnBlack(text string) string {
	var coloured strings.Builder
	for line := range strings.Lines(text) {
		coloured.WriteString("\x1b[97;40m" + strings.TrimSuffix(line, "\n") + "\x1b[0m\n")
	}
	return coloured.String()
}
