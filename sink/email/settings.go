package email

import (
	"cmp"
	"crypto/tls"
	"net"
	"net/mail"
	"net/netip"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/sinktype"
)

// Type is the sink type "email".
var Type = sinktype.Type{
	Name:        "email",
	Sends:       []string{sinktype.Incidents},
	NewSettings: func() sinktype.Settings { return new(config) },
	Setup:       &setup,
}

// The values of the key "tls".
const (
	startTLS    = "starttls"
	implicitTLS = "implicit"
	noTLS       = "none"
)

type config struct {
	Server   string   `yaml:"server"`
	From     string   `yaml:"from"`
	To       []string `yaml:"to"`
	Security string   `yaml:"tls"`
	settings.Login
	settings.TLS
	paging.Keys

	from *mail.Address
	to   []*mail.Address
}

func (s *config) Check(c *settings.Checker, site sinktype.Site) {
	host, port, err := net.SplitHostPort(s.Server)
	if err != nil {
		c.Wrong(&s.Server, "server must be a host and a port, such as smtp.example.org:587")
	} else {
		c.PeerAddress(&s.Server, "server")
	}
	if port == "465" {
		s.Security = cmp.Or(s.Security, implicitTLS)
	}
	s.Security = cmp.Or(s.Security, startTLS)
	c.Choice(&s.Security, "tls", startTLS, implicitTLS, noTLS)

	s.from = checkAddress(c, &s.From, "from")
	if len(s.To) == 0 {
		c.Wrong(&s.To, "an email sink needs to, such as [crew@example.org]")
	}
	for i := range s.To {
		s.to = append(s.to, checkAddress(c, &s.To[i], "each of to"))
	}

	s.CheckLogin(c)
	if (s.Username == "") != (s.Password == "") {
		c.Wrong(&s.Username, "set both username and password, or neither")
	}
	if s.Security == noTLS && s.Password != "" && !isLoopback(host) {
		c.Wrong(&s.Security, "tls: none would send the password in clear: use starttls or implicit")
	}
	if s.Security == noTLS && s.TLSConfig != nil {
		c.Wrong(&s.TLSConfig, "tls_config has no effect with tls: none")
	}
	s.CheckTLS(c)
	s.CheckPaging(c, site.ExternalURL)
}

func checkAddress(c *settings.Checker, text *string, key string) *mail.Address {
	address, err := mail.ParseAddress(*text)
	if err != nil {
		c.Wrong(text, "%s must be one email address, such as watch@example.org, not %q", key, *text)
	}
	return address
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || (err == nil && address.IsLoopback())
}

func (s *config) NewOutput(env sinktype.Env) (sinktype.Output, error) {
	secure, err := s.NewTLS()
	if err != nil {
		return sinktype.Output{}, err
	}
	if secure == nil {
		secure = &tls.Config{MinVersion: tls.VersionTLS12}
	}
	host, _, _ := net.SplitHostPort(s.Server) // it split when it was checked
	secure.ServerName = cmp.Or(secure.ServerName, host)
	m := &mailer{config: s, host: host, secure: secure, dial: env.Dial}
	if m.dial == nil {
		m.dial = new(net.Dialer).DialContext
	}
	return env.Paging(m, s.Keys), nil
}
