package webhook

import (
	"cmp"
	"net/http"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/delivery/events"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink/internal/hosted"
)

// Type is the sink type "webhook".
var Type = sinktype.Type{
	Name:        "webhook",
	Sends:       []string{sinktype.Incidents},
	NewSettings: func() sinktype.Settings { return new(config) },
}

type config struct {
	// URL is a secret because it may hold a password or a token.
	URL        promconfig.Secret `yaml:"url"`
	URLFile    string            `yaml:"url_file"`
	Format     string            `yaml:"format"`
	Secret     promconfig.Secret `yaml:"secret"`
	SecretFile string            `yaml:"secret_file"`
	// Headers are secrets because they often hold a key.
	Headers     map[string]promconfig.Secret `yaml:"headers"`
	HeadersFile string                       `yaml:"headers_file"`
	paging.Keys
	settings.HTTPClient

	key    []byte
	header http.Header
}

func (s *config) Check(c *settings.Checker, site sinktype.Site) {
	c.Secret(&s.URL, &s.URLFile, "url")
	c.URL(&s.URL, string(s.URL), "url", "https", "http")
	s.Format = cmp.Or(s.Format, "json")
	c.Choice(&s.Format, "format", "json", "cap", "slack", "teams")
	s.checkHeaders(c)
	switch {
	case s.Pages():
		s.CheckPaging(c, site.ExternalURL)
	case s.Updates != nil:
		c.Wrong(&s.Updates, "updates needs a format that pages: slack or teams")
	case s.Elsewhere != "" || s.Relays != "":
		c.Wrong(&s.Format, "elsewhere and relays need a format that pages: slack or teams")
	case s.SetsPaging():
		c.Wrong(&s.Format, "after, repeat and faults need a format that pages: slack or teams")
	}
	s.CheckHTTPClient(c)
	c.Secret(&s.Secret, &s.SecretFile, "secret")
	if s.Secret == "" {
		return
	}
	if s.Pages() {
		c.Wrong(&s.Secret, "%s checks no signature: leave secret out", s.Format)
	}
	key, err := ParseSecret(string(s.Secret))
	if err != nil {
		c.Wrong(&s.Secret, "%v", err)
	}
	s.key = key
}

func (s *config) Pages() bool { return chatFormats[s.Format] != nil }

func (s *config) NewOutput(env sinktype.Env) (sinktype.Output, error) {
	if s.Pages() {
		client, err := hosted.NewClient(&s.HTTPClient, &env, s.URL)
		return env.Paging(&chat{Client: client, url: settings.CheckedURL(s.URL), header: s.header, encode: chatFormats[s.Format]}, s.Keys), err
	}
	client, err := s.NewHTTPClient(env.Events.Name, env.Dial)
	if err != nil {
		return sinktype.Output{}, err
	}
	hook := &Webhook{URL: settings.CheckedURL(s.URL), Client: client, Key: s.key, header: s.header}
	if s.Format == "cap" {
		hook.CAP = &CAP{Station: env.Station, Levels: env.Events.Levels, areas: &events.Filter{Areas: env.Events.Areas}, incidents: env.Incidents}
	}
	return env.Output(hook), nil
}
