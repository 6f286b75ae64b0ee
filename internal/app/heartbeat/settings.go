package heartbeat

import (
	"cmp"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/base/settings"
)

const defaultEvery = time.Minute

// Settings are the keys under "heartbeat". Whoever knows an address can speak for the station, so both are secrets.
type Settings struct {
	URL         promconfig.Secret `yaml:"url"`
	URLFile     string            `yaml:"url_file"`
	FailURL     promconfig.Secret `yaml:"fail_url"`
	FailURLFile string            `yaml:"fail_url_file"`
	Every       time.Duration     `yaml:"every"`
	settings.HTTPClient
}

// Check applies the defaults, and tells c what is wrong.
func (s *Settings) Check(c *settings.Checker) {
	c.Secret(&s.URL, &s.URLFile, "url")
	c.Secret(&s.FailURL, &s.FailURLFile, "fail_url")
	c.URL(&s.URL, string(s.URL), "the heartbeat's url", "https", "http")
	if s.FailURL != "" {
		c.URL(&s.FailURL, string(s.FailURL), "fail_url", "https", "http")
	}
	if s.FailURL != "" && s.FailURL == s.URL {
		c.Wrong(&s.FailURL, "fail_url must differ from url, or a faulty station would report that all is well")
	}
	s.Every = cmp.Or(s.Every, defaultEvery)
	if s.Every < time.Second {
		c.Wrong(&s.Every, "every must be 1s or more, such as 1m")
	}
	s.CheckHTTPClient(c)
}
