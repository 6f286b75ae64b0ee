package webhook

import (
	"cmp"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/sinktype"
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
	Format     string            `yaml:"format"`
	Secret     promconfig.Secret `yaml:"secret"`
	SecretFile string            `yaml:"secret_file"`
	settings.HTTPClient

	key []byte
}

func (s *config) Check(c *settings.Checker, _ sinktype.Site) {
	c.URL(&s.URL, string(s.URL), "url", "https", "http")
	s.Format = cmp.Or(s.Format, "json")
	c.Choice(&s.Format, "format", "json", "cap")
	s.CheckHTTPClient(c)
	c.Secret(&s.Secret, &s.SecretFile, "secret")
	if s.Secret == "" {
		return
	}
	key, err := ParseSecret(string(s.Secret))
	if err != nil {
		c.Wrong(&s.Secret, "%v", err)
	}
	s.key = key
}

func (s *config) NewOutput(env sinktype.Env) (sinktype.Output, error) {
	client, err := s.NewHTTPClient(env.Events.Name)
	if err != nil {
		return sinktype.Output{}, err
	}
	hook := &Webhook{URL: settings.CheckedURL(s.URL), Client: client, Key: s.key}
	if s.Format == "cap" {
		hook.CAP = &CAP{Station: env.Station, Levels: env.Events.Levels}
	}
	return env.Output(hook), nil
}
