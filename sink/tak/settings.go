package tak

import (
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/sinktype"
)

// Type is the sink type "tak".
var Type = sinktype.Type{
	Name:        "tak",
	Sends:       []string{sinktype.Incidents},
	NewSettings: func() sinktype.Settings { return new(config) },
}

type config struct {
	sinktype.HandsOn
	URL string `yaml:"url"`
	settings.TLS

	scheme, address string
	home            *alert.Point
	isHub           bool
}

func (s *config) Check(c *settings.Checker, site sinktype.Site) {
	s.home, s.isHub = site.Position, site.IsHub
	parsed, err := url.Parse(strings.TrimSpace(s.URL))
	if err != nil || parsed.Port() == "" || !slices.Contains([]string{"tcp", "tls", "udp"}, parsed.Scheme) {
		c.Wrong(&s.URL, "url must be tcp://, tls:// or udp:// with a host and a port, such as tls://tak.example.org:8089")
		return
	}
	if parsed.User != nil {
		c.Wrong(&s.URL, "url takes no password: a TAK server knows its clients by a certificate, which goes in tls_config")
	}
	s.scheme, s.address = parsed.Scheme, parsed.Host
	c.PeerAddress(&s.address, "url")
	if s.TLSConfig != nil && s.scheme != "tls" {
		c.Wrong(&s.TLSConfig, "tls_config needs a url that starts with tls://")
	}
	s.CheckTLS(c)
}

func (s *config) NewOutput(env sinktype.Env) (sinktype.Output, error) {
	tlsConfig, err := s.NewTLS()
	if err != nil {
		return sinktype.Output{}, err
	}
	var to link = &connection{address: s.address, useTLS: s.scheme == "tls", tlsConfig: tlsConfig, dialer: env.Dial}
	if s.scheme == "udp" {
		to = &datagrams{address: s.address}
	}
	return env.Output(&destination{
		link:    to,
		state:   env.Resync(),
		cancels: cancels{memos: env.Memos, name: "tak cancels " + env.Events.Key()},
		raised:  raised{memos: env.Memos, name: "tak raised " + env.Events.Key()},
		isHub:   s.isHub,
		settle:  env.Settle,
		home:    s.home,
		now:     time.Now,
	}), nil
}
