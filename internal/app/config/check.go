package config

import (
	"cmp"
	"math"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	promconfig "github.com/prometheus/common/config"
	"github.com/prometheus/exporter-toolkit/web"

	"github.com/shorewatch/shorewatch/internal/base/textfile"
)

const (
	longestName = 64
	maxEntries  = 256 // inputs, and sinks
	slowestBaud = 300
)

var inputTypes = []string{"serial", "udp", "tcp", "nats"}

// checker applies defaults and finds wrong values.
type checker struct {
	decoder
	folder string
	// entryLine stands in for the line of a key that is missing.
	entryLine int
}

func (c *checker) wrong(field any, format string, args ...any) {
	c.refuse(cmp.Or(c.lines[field], c.entryLine), format, args...)
}

func (c *checker) check(config *Config, flags Flags) {
	if config.Station == "" {
		host, _ := os.Hostname() // a machine without a name can still stand watch
		config.Station = cmp.Or(host, "shorewatch")
	}
	c.checkName(&config.Station, "station")
	if p := config.Position; p != nil && (c.lines[&p.Lat] == 0 || c.lines[&p.Lon] == 0 || !(math.Abs(p.Lat) <= 90 && math.Abs(p.Lon) <= 180)) {
		c.wrong(&config.Position, "position needs lat from -90 to 90 and lon from -180 to 180, as in {lat: 50.6, lon: -1.3}")
	}
	c.resolve(&config.DataDir, &config.Register, &config.MIDs, &config.WebConfigFile)
	if config.DataDir = cmp.Or(flags.DataDir, config.DataDir, defaultDataDir()); config.DataDir == "" {
		c.wrong(nil, "this user has no home folder: set data_dir or --data-dir")
	}
	config.Listen = cmp.Or(flags.Listen, config.Listen, DefaultListen)
	c.checkAddress(&config.Listen, "listen", false)
	if config.ExternalURL != "" {
		c.checkURL(&config.ExternalURL, config.ExternalURL, "external_url", "http", "https")
	}
	if err := web.Validate(config.WebConfigFile); err != nil {
		c.wrong(&config.WebConfigFile, "web_config_file: %s", WithoutQuoted(err))
	}
	if _, err := textfile.CodePage(config.RegisterEncoding); err != nil {
		c.wrong(&config.RegisterEncoding, "%v", err)
	}
	config.KeepClosed = cmp.Or(config.KeepClosed, 400*24*time.Hour)
	if max(len(config.Inputs), len(config.Sinks)) > maxEntries {
		c.wrong(nil, "more than the limit of %d inputs or sinks", maxEntries)
		return
	}

	extra := flagInputs(flags)
	if len(config.Inputs)+len(extra) == 0 {
		extra = flagInputs(Flags{UDP: []string{DefaultUDP}})
	}
	var inputs []Input
	for i := range config.Inputs {
		inputs = c.addInput(inputs, &config.Inputs[i])
	}
	for i := range extra {
		if slices.ContainsFunc(inputs, func(other Input) bool { return other.Name == extra[i].Name }) {
			extra[i].Name += "-flag"
		}
		inputs = c.addInput(inputs, &extra[i])
	}
	config.Inputs = inputs
	for i := range config.Sinks {
		c.checkSink(config, i)
	}
}

// WithoutQuoted gives an error's text without the values that a YAML library quotes from a file of secrets.
func WithoutQuoted(err error) string {
	parts := strings.Split(err.Error(), "`")
	for i := 1; i < len(parts); i += 2 {
		parts[i] = "…"
	}
	return strings.Join(parts, "")
}

func (c *checker) addInput(earlier []Input, in *Input) []Input {
	c.entryLine = c.lines[in]
	if !c.checkChoice(&in.Type, "an input's type", inputTypes) {
		return earlier
	}
	in.Name = cmp.Or(in.Name, in.Type)
	c.checkName(&in.Name, "name")
	switch in.Type {
	case "serial":
		if in.Device == "" {
			c.wrong(&in.Device, "a serial input needs a device, such as /dev/ttyUSB0: see 'shorewatch ports'")
		} else if _, baud := cutBaud(in.Device); baud != 0 {
			c.wrong(&in.Device, "take the speed out of device, and write baud: %d", baud)
		}
		if in.Baud = cmp.Or(in.Baud, DefaultBaud); in.Baud < slowestBaud {
			c.wrong(&in.Baud, "baud is too low: AIS receivers use 38400, and most DSC radios 4800")
		}
	case "nats":
		c.checkRemote(&in.Remote, in.Type)
	default:
		c.checkAddress(&in.Address, "address", in.Type == "tcp")
	}
	if in.SilentAfter > 0 && in.SilentAfter < time.Second {
		c.wrong(&in.SilentAfter, "silent_after must be 1s or more")
	}
	for _, other := range earlier {
		if other.Name == in.Name {
			c.wrong(&in.Name, "two inputs are named %s: give each its own name", in.Name)
		} else if other.Type == in.Type && (in.Device != "" && other.Device == in.Device ||
			in.Type == "udp" && other.Address == in.Address && other.Interface == in.Interface && !strings.HasSuffix(in.Address, ":0")) {
			c.wrong(in, "inputs %s and %s read the same port: keep one", other.Name, in.Name)
		}
	}
	return append(earlier, *in)
}

func (c *checker) checkName(name *string, key string) {
	if len(*name) > longestName || strings.ContainsFunc(*name, func(r rune) bool { return !unicode.IsPrint(r) }) {
		c.wrong(name, "%s must be printable text of at most %d bytes", key, longestName)
	}
}

func (c *checker) checkChoice(value *string, key string, choices []string) bool {
	if *value = strings.ToLower(*value); *value == "" {
		c.wrong(value, "%s is missing: use one of %s", key, strings.Join(choices, ", "))
	} else if !slices.Contains(choices, *value) {
		c.wrong(value, "%s cannot be %q: %s", key, *value, advise(*value, choices))
	}
	return slices.Contains(choices, *value)
}

// checkAddress lets a bare port mean loopback. A peer needs a host and a real port.
func (c *checker) checkAddress(address *string, key string, isPeer bool) {
	if _, err := strconv.ParseUint(*address, 10, 16); err == nil {
		*address = "127.0.0.1:" + *address
	}
	host, port, err := net.SplitHostPort(*address)
	number, portErr := strconv.ParseUint(port, 10, 16)
	if err != nil || portErr != nil || isPeer && (host == "" || number == 0) || strings.ContainsAny(host, "/ ") {
		c.wrong(address, "%s must be a host and a port, such as 127.0.0.1:10110, not %q", key, *address)
	}
}

// reaches reports whether what is sent to an address would arrive at a listener on this machine.
func reaches(to, listener string) bool {
	split := func(address string) (host, port string) {
		if host, port, _ = net.SplitHostPort(address); strings.EqualFold(host, "localhost") {
			host = "127.0.0.1"
		}
		return host, port
	}
	everywhere := func(host string) bool { return host == "" || net.ParseIP(host).IsUnspecified() }
	toHost, toPort := split(to)
	host, port := split(listener)
	local := everywhere(toHost) || net.ParseIP(toHost).IsLoopback()
	return port != "" && port != "0" && toPort == port && (toHost == host || local && (everywhere(host) || everywhere(toHost)))
}

// checkURL never quotes the URL, which may hold a password.
func (c *checker) checkURL(field any, text, key string, schemes ...string) {
	if parsed, err := url.Parse(strings.TrimSpace(text)); err != nil || parsed.Hostname() == "" || !slices.Contains(schemes, parsed.Scheme) {
		c.wrong(field, "%s must start with %s:// and a host", key, strings.Join(schemes, ":// or "))
	}
}

func (c *checker) resolve(paths ...*string) {
	for _, path := range paths {
		if strings.HasPrefix(*path, "~/") {
			c.wrong(path, "only a shell knows what ~ means: write the whole path")
		}
		*path = promconfig.JoinDir(c.folder, *path)
		if absolute, err := filepath.Abs(*path); err == nil && *path != "" {
			*path = absolute
		}
	}
}

// readSecret takes a secret from its file, if it has one.
func (c *checker) readSecret(secret *promconfig.Secret, file *string, key string) {
	if c.resolve(file); *file == "" {
		return
	}
	if *secret != "" {
		c.wrong(file, "set %s or %s_file, not both", key, key)
	}
	text, _, err := textfile.ReadFile(*file, maxFileBytes, "")
	if *secret = promconfig.Secret(strings.TrimSpace(text)); err != nil {
		c.wrong(file, "%s_file: %v", key, err)
	} else if *secret == "" {
		c.wrong(file, "%s_file is empty", key)
	}
}

func (c *checker) checkRemote(r *Remote, typeName string) {
	switch typeName {
	case "webhook":
		c.checkURL(&r.URL, string(r.URL), "url", "https", "http")
	case "mqtt":
		c.checkURL(&r.URL, string(r.URL), "url", "tcp", "ssl", "mqtt", "mqtts", "tls", "ws", "wss")
	case "nats":
		for server := range strings.SplitSeq(string(r.URL), ",") {
			c.checkURL(&r.URL, server, "url", "nats", "tls", "ws", "wss")
		}
	}
	c.readSecret(&r.Password, &r.PasswordFile, "password")
	c.readSecret(&r.Token, &r.TokenFile, "token")
	c.checkReadable(&r.CredentialsFile, &r.NKeyFile)
	if r.Stream.Replicas > 5 {
		c.wrong(&r.Stream.Replicas, "JetStream keeps 5 replicas at most")
	}
	if r.TLS != nil {
		c.resolve(&r.TLS.CAFile, &r.TLS.CertFile, &r.TLS.KeyFile)
		if _, err := promconfig.NewTLSConfig(r.TLS); err != nil {
			c.wrong(&r.TLS, "tls_config: %v", err)
		}
	}
}

func (c *checker) checkReadable(paths ...*string) {
	for _, path := range paths {
		if c.resolve(path); *path != "" {
			if _, _, err := textfile.ReadFile(*path, maxFileBytes, ""); err != nil {
				c.wrong(path, "%v", err)
			}
		}
	}
}
