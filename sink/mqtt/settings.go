package mqtt

import (
	"cmp"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/sinktype"
)

// Type is the sink type "mqtt".
var Type = sinktype.Type{
	Name:        "mqtt",
	Sends:       []string{sinktype.Incidents, sinktype.Messages, sinktype.Flagged, sinktype.Signals},
	NewSettings: func() sinktype.Settings { return new(config) },
}

type config struct {
	// URL is a secret because it may hold a password.
	URL      promconfig.Secret `yaml:"url"`
	ClientID string            `yaml:"client_id"`
	settings.TLS
	settings.Login
}

func (s *config) Check(c *settings.Checker, _ sinktype.Site) {
	c.URL(&s.URL, string(s.URL), "url", "tcp", "ssl", "mqtt", "mqtts", "tls", "ws", "wss")
	s.CheckTLS(c)
	s.CheckLogin(c)
}

func (s *config) NewOutput(env sinktype.Env) (sinktype.Output, error) {
	secure, err := s.NewTLS()
	if err != nil {
		return sinktype.Output{}, err
	}
	publisher := &Publisher{
		URL:      settings.CheckedURL(s.URL),
		Username: s.Username,
		Password: string(s.Password),
		TLS:      secure,
		Station:  env.Station,
		ClientID: cmp.Or(s.ClientID, "shorewatch-"+env.Station+"-"+env.Events.Name),
	}
	if env.SendsIncidents {
		publisher.State = new(env.Resync())
	}
	return env.Output(publisher), nil
}
