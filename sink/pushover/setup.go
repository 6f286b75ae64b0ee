package pushover

import (
	"context"
	"net/http"
	"net/url"

	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink/internal/hosted"
)

var setup = sinktype.Setup{
	Label:        "Pushover: a phone app that rings until somebody answers",
	Rank:         1,
	TakesAnswers: true,
	Person:       "user",
	Keys: []sinktype.SetupKey{
		{
			Name: "token", FlagHelp: "Your application's API token.", Env: "SHOREWATCH_PUSHOVER_TOKEN",
			Question: "Pushover's API token", Secret: true, Try: tryToken,
			Hint: "Sign in at pushover.net, choose \"Create an Application/API Token\", and give it any name. The token has 30 letters and digits.",
		},
		{
			Name: "user", FlagHelp: "The key of a user or a group.", Placeholder: "KEY", Env: "SHOREWATCH_PUSHOVER_USER",
			Question: "The crew's user or group key", Secret: true, StandIn: "unknown",
			Hint: "A person's key shows in their Pushover app. For a whole crew, create a Delivery Group at pushover.net, and use its key.",
			Try:  sinktype.TryByProbe,
		},
		{Name: "url", FlagHelp: "Another address for Pushover.", Placeholder: "URL"},
	},
}

// tryToken asks for the list of sounds, which needs the token and no user.
func tryToken(ctx context.Context, service paging.Service) error {
	p := service.(*pushover)
	address := p.api.JoinPath("sounds.json")
	address.RawQuery = url.Values{"token": {p.token}}.Encode()
	r, err := p.call(ctx, hosted.Request{URL: address})
	if r.httpStatus == http.StatusNotFound {
		return nil // a relay that passes on only the pages says nothing about the token
	}
	return err
}
