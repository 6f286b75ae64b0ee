// Package udp is the type of input that listens for datagrams. Its transport is in listener, behind [ingest.UDP].
package udp

import (
	"net/netip"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/inputtype"
)

// Type is the input type "udp".
var Type = inputtype.Type{
	Name:        "udp",
	NewSettings: func() inputtype.Settings { return new(config) },
	FromFlag:    func(value string) inputtype.Settings { return &config{Address: value} },
}

type config struct {
	Address   string         `yaml:"address"`
	Allow     []netip.Prefix `yaml:"allow"`
	Interface string         `yaml:"interface"`
}

func (s *config) Check(c *settings.Checker) { c.ListenAddress(&s.Address, "address") }

func (s *config) Traits() inputtype.Traits {
	rest := *s
	rest.Allow = nil
	return inputtype.Traits{
		Uses:  []settings.Use{{How: settings.Listens, Network: "udp", What: s.Address, Interface: s.Interface, Field: &s.Address}},
		Allow: s.Allow, WithoutAllow: &rest,
	}
}

var _ settings.Advisor = (*config)(nil)

func (s *config) Notices() []string {
	address, err := netip.ParseAddrPort(s.Address)
	if s.Interface == "" || (err == nil && address.Addr().IsMulticast()) {
		return nil
	}
	return []string{"has an interface, which counts only for a multicast group: use address or allow to choose who is heard"}
}

func (s *config) NewSource(inputtype.Env) (ingest.Source, error) {
	return ingest.UDP{Address: s.Address, Allow: s.Allow, Interface: s.Interface}, nil
}
