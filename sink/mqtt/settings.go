package mqtt

import (
	"cmp"
	"net/url"
	"strconv"
	"strings"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink/internal/stream"
)

// Type is the sink type "mqtt".
var Type = sinktype.Type{
	Name:        "mqtt",
	Sends:       []string{sinktype.Incidents, sinktype.Messages, sinktype.Flagged, sinktype.Signals},
	NewSettings: func() sinktype.Settings { return new(config) },
}

type config struct {
	sinktype.HandsOn
	// URL is a secret because it may hold a password.
	URL      promconfig.Secret `yaml:"url"`
	ClientID string            `yaml:"client_id"`
	settings.TLS
	settings.Login

	// statusTopic is empty for the first sink on a broker, which has the topic "status".
	statusTopic string
}

func (s *config) Check(c *settings.Checker, site sinktype.Site) {
	c.URL(&s.URL, string(s.URL), "url", "tcp", "ssl", "mqtt", "mqtts", "tls", "ws", "wss")
	s.CheckTLS(c)
	s.CheckLogin(c)
	broker := settings.CheckedURL(s.URL)
	if broker == nil {
		return
	}
	if s.TLSConfig != nil && !usesTLS(broker) {
		c.Doubt(&s.URL, "%v", errTLSUnused) // the sink stays down, and sends no password in clear
	}
	if port, err := strconv.ParseUint(portOf(broker), 10, 16); err != nil || port == 0 {
		c.Doubt(&s.URL, "the port in url must be from 1 to 65535")
	}
	for _, earlier := range site.EarlierSinks {
		other, isMQTT := earlier.(*config)
		if !isMQTT || !sameBroker(broker, settings.CheckedURL(other.URL)) {
			continue
		}
		s.statusTopic = "status/" + topicLevel.Replace(site.SinkName)
		if s.ClientID != "" && s.ClientID == other.ClientID {
			c.Doubt(&s.ClientID, "another sink has this client_id, and the broker would drop each for the other: give each its own")
		}
	}
}

// sameBroker takes two ports of one host for two brokers, unless they differ in transport, as one broker's listeners do.
func sameBroker(a, b *url.URL) bool {
	if b == nil || hostOf(a) != hostOf(b) {
		return false
	}
	return portOf(a) == portOf(b) || usesTLS(a) != usesTLS(b) || usesWebSocket(a) != usesWebSocket(b)
}

func hostOf(broker *url.URL) string {
	host := strings.ToLower(broker.Hostname())
	if host == "127.0.0.1" || host == "::1" {
		return "localhost"
	}
	return host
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

		statusTopic: s.statusTopic,
		history:     env.History,
		logger:      env.Events.Logger.With("sink", env.Events.Name),
	}
	if env.Dial != nil {
		publisher.dialer = stream.Dialer(env.Dial)
	}
	if env.SendsIncidents {
		publisher.State = new(env.Resync())
	}
	return env.Output(publisher), nil
}
