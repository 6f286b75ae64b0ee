package config

import (
	"cmp"
	"maps"
	"slices"

	"github.com/prometheus/common/model"

	"github.com/shorewatch/shorewatch/sink/webhook"
)

// sinkSends gives what each type of sink can send, the default first.
var sinkSends = map[string][]string{
	"jsonl":        {"messages", "flagged", "signals", SendIncidents},
	"nmea":         {"messages", "flagged", "signals"},
	"webhook":      {SendIncidents},
	"alertmanager": {SendIncidents},
	"mqtt":         {SendIncidents, "messages", "flagged", "signals"},
	"nats":         {"messages", "flagged", "signals"},
}

// reservedLabels are those that the alertmanager sink sets itself.
var reservedLabels = []string{"alertname", "kind", "mmsi", "call"}

func (c *checker) checkSink(config *Config, at int) {
	s := &config.Sinks[at]
	c.entryLine = c.lines[s]
	if !c.checkChoice(&s.Type, "a sink's type", slices.Sorted(maps.Keys(sinkSends))) {
		return
	}
	s.Name, s.Send = cmp.Or(s.Name, s.Type), cmp.Or(s.Send, sinkSends[s.Type][0])
	c.checkName(&s.Name, "name")
	if slices.ContainsFunc(config.Sinks[:at], func(other Sink) bool { return other.Name == s.Name }) {
		c.wrong(&s.Name, "two sinks are named %s: give each its own name", s.Name)
	}
	if c.checkChoice(&s.Send, "send", sinkSends[s.Type]) {
		c.checkSelection(s)
	}
	c.checkRemote(&s.Remote, s.Type)
	switch s.Type {
	case "jsonl":
		c.checkFile(s, config, config.Sinks[:at])
	case "nmea":
		c.checkNMEA(s, config)
	case "webhook":
		c.checkWebhook(s)
	case "alertmanager":
		c.checkAlertmanager(s)
	}
}

func (c *checker) checkSelection(s *Sink) {
	if s.Send != SendIncidents {
		if s.Levels != nil || s.Contacts {
			c.wrong(&s.Levels, "levels and contacts need send: incidents")
		}
		return
	}
	if s.DSC != nil || s.Dedup != 0 {
		c.wrong(&s.Dedup, "dsc and dedup do not apply to send: incidents")
	}
	if s.Levels == nil {
		s.Levels = []string{"distress", "suspect"}
	} else if len(s.Levels) == 0 {
		c.wrong(&s.Levels, "with no levels the sink would get only drills: use [distress, suspect]")
	}
	for i := range s.Levels {
		c.checkChoice(&s.Levels[i], "a level", []string{"distress", "suspect", "test"})
	}
}

func (c *checker) checkFile(s *Sink, config *Config, earlier []Sink) {
	s.MaxSizeMB, s.KeepFiles = cmp.Or(s.MaxSizeMB, 100), cmp.Or(s.KeepFiles, 5)
	if s.Path == "" {
		c.wrong(&s.Path, `a jsonl sink needs a path, or "-" for standard output`)
	} else if s.Path != "-" {
		if c.resolve(&s.Path); slices.ContainsFunc(earlier, func(other Sink) bool { return other.Path == s.Path }) {
			c.wrong(&s.Path, "another sink writes to this file: give each its own")
		} else if s.Path == config.Register || s.Path == config.MIDs {
			c.wrong(&s.Path, "this would write into the register or the MID file: choose another path")
		}
	}
}

func (c *checker) checkNMEA(s *Sink, config *Config) {
	given := 0
	for key, address := range map[string]*string{"listen": &s.Listen, "connect": &s.Connect, "udp": &s.UDP} {
		if *address != "" {
			given++
			c.checkAddress(address, key, key != "listen")
		}
	}
	if given != 1 {
		c.wrong(s, "an nmea sink needs exactly one of listen, connect and udp")
	}
	if reaches(s.Listen, config.Listen) {
		c.wrong(&s.Listen, "the console listens there: use another port")
	}
	for _, in := range config.Inputs {
		if in.Type == "udp" && reaches(s.UDP, in.Address) || in.Type == "tcp" && reaches(in.Address, s.Listen) {
			c.wrong(s, "this sink would feed input %s, and every sentence would go round for ever: use another port", in.Name)
		}
	}
}

func (c *checker) checkWebhook(s *Sink) {
	s.Format = cmp.Or(s.Format, "json")
	c.checkChoice(&s.Format, "format", []string{"json", "cap"})
	if c.readSecret(&s.Secret, &s.SecretFile, "secret"); s.Secret != "" {
		if _, err := webhook.ParseSecret(string(s.Secret)); err != nil {
			c.refuse(cmp.Or(c.lines[&s.SecretFile], c.lines[&s.Secret]), "%v", err)
		}
	}
	c.checkHTTP(s)
}

func (c *checker) checkAlertmanager(s *Sink) {
	if len(s.URLs) == 0 {
		c.wrong(&s.URLs, `an alertmanager sink needs urls, such as ["http://localhost:9093"]`)
	}
	for i := range s.URLs {
		if c.checkURL(&s.URLs[i], string(s.URLs[i]), "each of urls", "http", "https"); slices.Contains(s.URLs[:i], s.URLs[i]) {
			c.wrong(&s.URLs[i], "a URL is listed twice: keep one")
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.Labels)) {
		if !model.LegacyValidation.IsValidLabelName(name) || slices.Contains(reservedLabels, name) {
			c.wrong(&s.Labels, "%q cannot be one of your labels: use letters, digits and underscores, and none of %v", name, reservedLabels)
		}
	}
	c.checkHTTP(s)
}

// checkHTTP only checks that secrets' files are there. The client reads them for each request, as Prometheus does.
func (c *checker) checkHTTP(s *Sink) {
	c.checkReadable(&s.BearerTokenFile)
	if s.BasicAuth != nil {
		c.checkReadable(&s.BasicAuth.UsernameFile, &s.BasicAuth.PasswordFile)
	}
	if s.Authorization != nil {
		c.checkReadable(&s.Authorization.CredentialsFile)
	}
	if s.OAuth2 != nil {
		s.OAuth2.SetDirectory(c.folder)
	}
	client := s.HTTPClient()
	if err := client.Validate(); err != nil {
		c.wrong(s, "%v", err)
	}
}
