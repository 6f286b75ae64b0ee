package telegram

import (
	"cmp"
	"regexp"
	"strings"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink/internal/hosted"
)

// Type is the sink type "telegram".
var Type = sinktype.Type{
	Name:        "telegram",
	Sends:       []string{sinktype.Incidents},
	NewSettings: func() sinktype.Settings { return new(config) },
	Setup:       &setup,
}

const defaultURL = "https://api.telegram.org"

type config struct {
	URL       promconfig.Secret `yaml:"url"`
	Token     promconfig.Secret `yaml:"token"`
	TokenFile string            `yaml:"token_file"`
	Chat      string            `yaml:"chat"`
	paging.Keys
	settings.HTTPClient

	// otherSinks counts those that have the same bot.
	otherSinks int
}

func (s *config) Check(c *settings.Checker, site sinktype.Site) {
	s.URL = cmp.Or(s.URL, defaultURL)
	c.URL(&s.URL, string(s.URL), "url", "https", "http")
	c.Secret(&s.Token, &s.TokenFile, "token")
	if !regexp.MustCompile(`^[-_:A-Za-z0-9]+$`).MatchString(string(s.Token)) {
		c.Wrong(&s.Token, "a telegram sink needs token or token_file: the bot's token as BotFather gave it, with no spaces")
	}
	if !regexp.MustCompile(`^(-?[1-9][0-9]{0,17}|@\w+)$`).MatchString(s.Chat) {
		c.Wrong(&s.Chat, `chat must be a chat's number, such as -1001234567890, or a public name, such as "@crew"`)
	}
	s.CheckPaging(c, site.ExternalURL)
	s.CheckHTTPClient(c)
}

// RunsBeside implements [sinktype.Sharer].
func (s *config) RunsBeside(neighbour sinktype.Settings) {
	other, isTelegram := neighbour.(*config)
	if isTelegram && other.Token == s.Token && strings.TrimSuffix(string(other.URL), "/") == strings.TrimSuffix(string(s.URL), "/") {
		s.otherSinks++
	}
}

func (s *config) NewOutput(env sinktype.Env) (sinktype.Output, error) {
	client, err := hosted.NewClient(&s.HTTPClient, &env, s.Token)
	if err != nil {
		return sinktype.Output{}, err
	}
	t := &telegram{
		Client:     client,
		api:        settings.CheckedURL(s.URL).JoinPath("bot" + string(s.Token)),
		configured: chatID(s.Chat),
		otherSinks: s.otherSinks,
		logger:     env.Events.Logger.With("sink", env.Events.Name),
	}
	return env.Paging(t, s.Keys), nil
}
