package pushover

import (
	"cmp"
	"strings"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink/internal/hosted"
)

// Type is the sink type "pushover".
var Type = sinktype.Type{
	Name:        "pushover",
	Sends:       []string{sinktype.Incidents},
	NewSettings: func() sinktype.Settings { return new(config) },
	Setup:       &setup,
}

const defaultURL = "https://api.pushover.net"

type config struct {
	URL       promconfig.Secret `yaml:"url"`
	Token     promconfig.Secret `yaml:"token"`
	TokenFile string            `yaml:"token_file"`
	User      promconfig.Secret `yaml:"user"`
	UserFile  string            `yaml:"user_file"`
	paging.Keys
	settings.HTTPClient
}

func (s *config) Check(c *settings.Checker, site sinktype.Site) {
	s.URL = cmp.Or(s.URL, defaultURL)
	c.URL(&s.URL, string(s.URL), "url", "https", "http")
	c.Secret(&s.Token, &s.TokenFile, "token")
	c.Secret(&s.User, &s.UserFile, "user")
	if s.Token == "" && s.TokenFile == "" {
		c.Wrong(&s.Token, "a pushover sink needs token or token_file: the API token of your application")
	}
	if s.User == "" && s.UserFile == "" {
		c.Wrong(&s.User, "a pushover sink needs user or user_file: the key of a user or a group")
	}
	s.CheckPaging(c, site.ExternalURL)
	s.CheckHTTPClient(c)
}

func (s *config) NewOutput(env sinktype.Env) (sinktype.Output, error) {
	client, err := hosted.NewClient(&s.HTTPClient, &env, s.Token, s.User)
	if err != nil {
		return sinktype.Output{}, err
	}
	// People copy the address with or without the API's own path.
	api := settings.CheckedURL(s.URL)
	for _, suffix := range []string{"/", "/messages.json", "/1"} {
		api.Path = strings.TrimSuffix(api.Path, suffix)
	}
	service := &pushover{Client: client, api: api.JoinPath("1"), token: string(s.Token), user: string(s.User), repeat: s.RepeatEvery()}
	return env.Paging(service, s.Keys), nil
}
