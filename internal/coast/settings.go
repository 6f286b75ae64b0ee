package coast

import (
	"strings"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/base/settings"
)

const mostReplicas = 5

// Settings are the keys that say how to reach NATS, which a station's sink and a hub's input share.
type Settings struct {
	// URL may list several servers, with commas between them. It is a secret because it may hold a password or a token.
	URL promconfig.Secret `yaml:"url"`
	settings.TLS
	settings.Login
	Token           promconfig.Secret `yaml:"token"`
	TokenFile       string            `yaml:"token_file"`
	CredentialsFile string            `yaml:"credentials_file"`
	NKeyFile        string            `yaml:"nkey_file"`
	Stream          Streams           `yaml:"stream"`
}

// CheckServer reads the secrets from their files, and tells c what is wrong.
func (s *Settings) CheckServer(c *settings.Checker) {
	for server := range strings.SplitSeq(string(s.URL), ",") {
		c.URL(&s.URL, server, "url", "nats", "tls", "ws", "wss")
	}
	s.CheckTLS(c)
	s.CheckLogin(c)
	c.Secret(&s.Token, &s.TokenFile, "token")
	c.Readable(&s.CredentialsFile, &s.NKeyFile)
	if s.Stream.Replicas > mostReplicas {
		c.Wrong(&s.Stream.Replicas, "JetStream keeps %d replicas at most", mostReplicas)
	}
}

// NewBroker gives the way to NATS for the station of that name. It connects to nothing.
func (s *Settings) NewBroker(station string, dial Dialer) (*Broker, error) {
	secure, err := s.NewTLS()
	return &Broker{Settings: *s, Station: station, Dial: dial, secure: secure}, err
}
