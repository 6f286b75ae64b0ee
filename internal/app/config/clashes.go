package config

import (
	"net"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/settings"
)

// uses gives the files and addresses that the sink takes.
func (s *Sink) uses() []settings.Use {
	if user, ok := s.Settings.(settings.User); ok {
		return withoutUnset(user.Uses())
	}
	return nil
}

func withoutUnset(uses []settings.Use) []settings.Use {
	return slices.DeleteFunc(uses, func(use settings.Use) bool { return use.What == "" })
}

// anyPair reports whether one of a clashes with one of b.
func anyPair(a, b []settings.Use, clash func(a, b settings.Use) bool) bool {
	return slices.ContainsFunc(a, func(ofA settings.Use) bool {
		return slices.ContainsFunc(b, func(ofB settings.Use) bool { return clash(ofA, ofB) })
	})
}

func readSamePort(a, b settings.Use) bool {
	if a.How != b.How || a.Network != b.Network || a.Interface != b.Interface {
		return false
	}
	if a.How == settings.Listens {
		hostA, portA := splitAddress(a.What)
		hostB, portB := splitAddress(b.What)
		return hostA == hostB && portA == portB && portA != "0"
	}
	return a.How == settings.ReadsDevice && a.What == b.What
}

// nameSamePort is readSamePort where both spell it alike, which every release has refused.
func nameSamePort(a, b settings.Use) bool { return readSamePort(a, b) && a.What == b.What }

func writeSameFile(a, b settings.Use) bool {
	return a.How == settings.WritesFile && b.How == settings.WritesFile && a.What == b.What
}

// areJoined reports whether one of the two sends or connects to where the other listens.
func areJoined(a, b settings.Use) bool {
	if a.How == settings.Listens {
		a, b = b, a
	}
	return a.How == settings.Reaches && b.How == settings.Listens && a.Network == b.Network && reaches(a.What, b.What)
}

// checkClashes compares what a sink takes with what the rest of the station does.
func (config *Config) checkClashes(c *settings.Checker, s *Sink, earlier []Sink) {
	for _, use := range s.uses() {
		if use.How == settings.Listens && use.Network == "tcp" && reaches(use.What, config.Listen) {
			c.Wrong(use.Field, "the console listens there: use another port")
		}
		if use.How == settings.WritesFile && (use.What == config.Register || use.What == config.MIDs) {
			c.Wrong(use.Field, "this would write into the register or the MID file: choose another path")
		}
	}
	for _, other := range earlier {
		if anyPair(s.uses(), other.uses(), writeSameFile) {
			c.Wrong(s, "another sink writes to this file: give each its own")
		}
	}
	for _, in := range config.Inputs {
		if anyPair(s.uses(), in.Uses(), areJoined) {
			c.Wrong(s, "this sink would feed input %s, and every sentence would go round for ever: use another port", in.Name)
		}
	}
}

// reaches reports whether what is sent to an address would arrive at a listener on this machine.
func reaches(to, listener string) bool {
	toHost, toPort := splitAddress(to)
	host, port := splitAddress(listener)
	if port == "" || port == "0" || toPort != port {
		return false
	}
	toThisMachine := isEveryAddress(toHost) || net.ParseIP(toHost).IsLoopback()
	eitherIsEveryAddress := isEveryAddress(host) || isEveryAddress(toHost)
	return toHost == host || (toThisMachine && eitherIsEveryAddress)
}

func splitAddress(address string) (host, port string) {
	host, port, _ = net.SplitHostPort(address)
	if strings.EqualFold(host, "localhost") {
		return "127.0.0.1", port
	}
	return host, port
}

func isEveryAddress(host string) bool { return host == "" || net.ParseIP(host).IsUnspecified() }
