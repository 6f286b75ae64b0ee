// Package config reads the daemon's YAML file, and refuses a bad one with its line and the fix.
package config

import (
	"net/netip"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/coast"
)

// The defaults that other packages name.
const (
	DefaultListen = "127.0.0.1:8585"
	DefaultUDP    = "127.0.0.1:10110"
	DefaultBaud   = 38400
)

// Config is the whole file. A "for" tag lists the types of input or sink that take a key.
type Config struct {
	Station          string           `yaml:"station"`
	Position         *geo.Point       `yaml:"position"`
	Listen           string           `yaml:"listen"`
	WebConfigFile    string           `yaml:"web_config_file"`
	Hosts            []string         `yaml:"hosts"`
	ExternalURL      string           `yaml:"external_url"`
	DataDir          string           `yaml:"data_dir"`
	KeepClosed       time.Duration    `yaml:"keep_closed"`
	CloseAfter       alert.CloseAfter `yaml:"close_after"`
	Register         string           `yaml:"register"`
	RegisterEncoding string           `yaml:"register_encoding"`
	MIDs             string           `yaml:"mids"`
	Inputs           []Input          `yaml:"inputs"`
	Sinks            []Sink           `yaml:"sinks"`
}

// Input is one entry of inputs.
type Input struct {
	Name        string         `yaml:"name"`
	Type        string         `yaml:"type"`
	SilentAfter time.Duration  `yaml:"silent_after"`
	Device      string         `yaml:"device"       for:"serial"`
	Baud        int            `yaml:"baud"         for:"serial"`
	Address     string         `yaml:"address"      for:"udp tcp"`
	Allow       []netip.Prefix `yaml:"allow"        for:"udp"`
	Interface   string         `yaml:"interface"    for:"udp"`
	Remote      `yaml:",inline"`
}

// Sink is one entry of sinks.
type Sink struct {
	Name     string        `yaml:"name"`
	Type     string        `yaml:"type"`
	Send     string        `yaml:"send"`
	Timeout  time.Duration `yaml:"timeout"`
	Levels   []string      `yaml:"levels"   for:"jsonl webhook alertmanager mqtt"`
	Contacts bool          `yaml:"contacts" for:"jsonl webhook alertmanager mqtt"`
	DSC      *bool         `yaml:"dsc"      for:"jsonl nmea mqtt nats"`
	Dedup    time.Duration `yaml:"dedup"    for:"jsonl nmea mqtt nats"`

	Path      string `yaml:"path"        for:"jsonl"`
	MaxSizeMB int    `yaml:"max_size_mb" for:"jsonl"`
	KeepFiles int    `yaml:"keep_files"  for:"jsonl"`

	Listen  string `yaml:"listen"  for:"nmea"`
	Connect string `yaml:"connect" for:"nmea"`
	UDP     string `yaml:"udp"     for:"nmea"`
	Tags    bool   `yaml:"tags"    for:"nmea"`

	Format     string            `yaml:"format"      for:"webhook"`
	Secret     promconfig.Secret `yaml:"secret"      for:"webhook"`
	SecretFile string            `yaml:"secret_file" for:"webhook"`

	URLs   []promconfig.Secret `yaml:"urls"   for:"alertmanager"`
	Labels map[string]string   `yaml:"labels" for:"alertmanager"`
	Resend time.Duration       `yaml:"resend" for:"alertmanager"`

	ClientID string `yaml:"client_id" for:"mqtt"`

	BasicAuth       *promconfig.BasicAuth     `yaml:"basic_auth"        for:"webhook alertmanager"`
	Authorization   *promconfig.Authorization `yaml:"authorization"     for:"webhook alertmanager"`
	OAuth2          *promconfig.OAuth2        `yaml:"oauth2"            for:"webhook alertmanager"`
	BearerToken     promconfig.Secret         `yaml:"bearer_token"      for:"webhook alertmanager"`
	BearerTokenFile string                    `yaml:"bearer_token_file" for:"webhook alertmanager"`
	ProxyURL        promconfig.URL            `yaml:"proxy_url"         for:"webhook alertmanager"`

	Remote `yaml:",inline"`
}

// Remote is how a server is reached. Once loaded, Password and Token hold what their files held.
type Remote struct {
	// URL is a secret because it may hold a password or a token.
	URL             promconfig.Secret     `yaml:"url"              for:"webhook mqtt nats"`
	TLS             *promconfig.TLSConfig `yaml:"tls_config"       for:"webhook alertmanager mqtt nats"`
	Username        string                `yaml:"username"         for:"mqtt nats"`
	Password        promconfig.Secret     `yaml:"password"         for:"mqtt nats"`
	PasswordFile    string                `yaml:"password_file"    for:"mqtt nats"`
	Token           promconfig.Secret     `yaml:"token"            for:"nats"`
	TokenFile       string                `yaml:"token_file"       for:"nats"`
	CredentialsFile string                `yaml:"credentials_file" for:"nats"`
	NKeyFile        string                `yaml:"nkey_file"        for:"nats"`
	Stream          coast.Streams         `yaml:"stream"           for:"nats"`
}

// SendIncidents is the value of send that makes an incident sink.
const SendIncidents = "incidents"

// LevelSet gives a checked sink's levels.
func (s *Sink) LevelSet() (set alert.Levels) {
	for _, name := range s.Levels {
		var level alert.Level
		if level.UnmarshalText([]byte(name)) == nil {
			set |= alert.LevelsOf(level)
		}
	}
	return set
}

// HTTPClient gives an HTTP sink's settings in Prometheus's form.
func (s *Sink) HTTPClient() promconfig.HTTPClientConfig {
	client := promconfig.HTTPClientConfig{
		BasicAuth: s.BasicAuth, Authorization: s.Authorization, OAuth2: s.OAuth2, BearerToken: s.BearerToken,
		BearerTokenFile: s.BearerTokenFile, ProxyConfig: promconfig.ProxyConfig{ProxyURL: s.ProxyURL},
	}
	if s.TLS != nil {
		client.TLSConfig = *s.TLS
	}
	return client
}
