package config

import (
	"net"
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/settings"
)

// usesOf gives what an input's or a sink's settings take, leaving out keys that are not set.
func usesOf(typeSettings any) []settings.Use {
	user, ok := typeSettings.(settings.User)
	if !ok {
		return nil
	}
	return slices.DeleteFunc(user.Uses(), func(use settings.Use) bool { return use.What == "" })
}

// anyPair reports whether something that a takes clashes with something that b takes.
func anyPair(a, b any, clash func(a, b settings.Use) bool) bool {
	for _, ofA := range usesOf(a) {
		for _, ofB := range usesOf(b) {
			if clash(ofA, ofB) {
				return true
			}
		}
	}
	return false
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
	for _, use := range usesOf(s.Settings) {
		if use.How == settings.Listens && use.Network == "tcp" && reaches(use.What, config.Listen) {
			c.Wrong(use.Field, "the console listens there: use another port")
		}
		if use.How == settings.WritesFile && (use.What == config.Register || use.What == config.MIDs) {
			c.Wrong(use.Field, "this would write into the register or the MID file: choose another path")
		}
	}
	for _, other := range earlier {
		if anyPair(s.Settings, other.Settings, writeSameFile) {
			c.Wrong(s, "another sink writes to this file: give each its own")
		}
	}
	for _, in := range config.Inputs {
		if anyPair(s.Settings, in.Settings, areJoined) {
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
	return toHost == host || toThisMachine && (isEveryAddress(host) || isEveryAddress(toHost))
}

func splitAddress(address string) (host, port string) {
	host, port, _ = net.SplitHostPort(address)
	if strings.EqualFold(host, "localhost") {
		return "127.0.0.1", port
	}
	return host, port
}

func isEveryAddress(host string) bool { return host == "" || net.ParseIP(host).IsUnspecified() }
