package settings

import (
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"

	promconfig "github.com/prometheus/common/config"
)

const longestName = 64

// Name checks a name that will show in logs, metrics and topics.
func (c *Checker) Name(name *string, key string) {
	unprintable := strings.ContainsFunc(*name, func(r rune) bool { return !unicode.IsPrint(r) })
	if unprintable || len(*name) > longestName {
		c.Wrong(name, "%s must be printable text of at most %d bytes", key, longestName)
	}
}

// Choice puts a value in lower case, and reports whether it is one of the choices.
func (c *Checker) Choice(value *string, key string, choices ...string) bool {
	*value = strings.ToLower(*value)
	switch {
	case slices.Contains(choices, *value):
		return true
	case *value == "":
		c.Wrong(value, "%s is missing: use one of %s", key, strings.Join(choices, ", "))
	default:
		c.Wrong(value, "%s cannot be %q: %s", key, *value, advise(*value, choices))
	}
	return false
}

// ListenAddress checks an address to listen on. A bare port means loopback.
func (c *Checker) ListenAddress(address *string, key string) { c.address(address, key, false) }

// PeerAddress checks an address to send or connect to, which needs a host and a real port. A bare port means loopback.
func (c *Checker) PeerAddress(address *string, key string) { c.address(address, key, true) }

func (c *Checker) address(address *string, key string, isPeer bool) {
	if _, err := strconv.ParseUint(*address, 10, 16); err == nil {
		*address = "127.0.0.1:" + *address
	}
	host, port, err := net.SplitHostPort(*address)
	number, portErr := strconv.ParseUint(port, 10, 16)
	malformed := err != nil || portErr != nil || strings.ContainsAny(host, "/ ")
	isOnlyForListening := host == "" || number == 0
	if malformed || (isPeer && isOnlyForListening) {
		c.Wrong(address, "%s must be a host and a port, such as 127.0.0.1:10110, not %q", key, *address)
	}
}

// URL checks the URL in a field. It never quotes it, since it may hold a password.
func (c *Checker) URL(field any, text, key string, schemes ...string) {
	parsed, err := url.Parse(strings.TrimSpace(text))
	if err != nil || parsed.Hostname() == "" || !slices.Contains(schemes, parsed.Scheme) {
		c.Wrong(field, "%s must start with %s:// and a host", key, strings.Join(schemes, ":// or "))
	}
}

// CheckedURL parses a URL that [Checker.URL] has passed.
func CheckedURL(address promconfig.Secret) *url.URL {
	parsed, _ := url.Parse(string(address)) // it parsed when it was checked
	return parsed
}
