package ntfy

import (
	"net/http"
	"path"
	"regexp"

	promconfig "github.com/prometheus/common/config"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/paging"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink/internal/hosted"
)

// Type is the sink type "ntfy".
var Type = sinktype.Type{
	Name:        "ntfy",
	Sends:       []string{sinktype.Incidents},
	NewSettings: func() sinktype.Settings { return new(config) },
	Setup:       &setup,
}

// The public server, and the messages a day that it allows without a paid plan.
const (
	publicHost   = "ntfy.sh"
	publicPerDay = 250
)

type config struct {
	URL promconfig.Secret `yaml:"url"`
	// On an open server, a topic's name is all that protects it.
	Topic        promconfig.Secret `yaml:"topic"`
	TopicFile    string            `yaml:"topic_file"`
	AckTopic     promconfig.Secret `yaml:"ack_topic"`
	AckTopicFile string            `yaml:"ack_topic_file"`
	Token        promconfig.Secret `yaml:"token"`
	TokenFile    string            `yaml:"token_file"`
	PerDay       *int              `yaml:"per_day"`
	paging.Keys
	settings.HTTPClient
}

func (s *config) Check(c *settings.Checker, site sinktype.Site) {
	c.URL(&s.URL, string(s.URL), "url", "https", "http")
	c.Secret(&s.Topic, &s.TopicFile, "topic")
	c.Secret(&s.AckTopic, &s.AckTopicFile, "ack_topic")
	c.Secret(&s.Token, &s.TokenFile, "token")
	s.CheckPaging(c, site.ExternalURL)
	s.CheckHTTPClient(c)

	topicName := regexp.MustCompile(`^[-_A-Za-z0-9]{1,64}$`)
	if !topicName.MatchString(string(s.Topic)) {
		c.Wrong(&s.Topic, "topic must be 1 to 64 letters, digits, - and _")
	}
	if s.AckTopic != "" && !topicName.MatchString(string(s.AckTopic)) {
		c.Wrong(&s.AckTopic, "ack_topic must be 1 to 64 letters, digits, - and _")
	}
	if s.AckTopic != "" && s.AckTopic == s.Topic {
		c.Wrong(&s.AckTopic, "ack_topic must differ from topic, or each answer would show on the crew's phones")
	}
	// The server takes JSON at its root only. Sent to a topic's address, a page would arrive as raw JSON, and not loudly.
	if server := settings.CheckedURL(s.URL); server != nil && s.Topic != "" && path.Base(server.Path) == string(s.Topic) {
		c.Wrong(&s.URL, "url is the server's address only: leave the topic off its end")
	}
}

var _ settings.Advisor = (*config)(nil)

func (s *config) Notices() []string {
	if s.AckTopic == "" {
		return []string{"has no ack_topic, so its pages have no button and nobody can answer them"}
	}
	return nil
}

func (s *config) NewOutput(env sinktype.Env) (sinktype.Output, error) {
	client, err := hosted.NewClient(&s.HTTPClient, &env, s.Token, s.Topic, s.AckTopic)
	if err != nil {
		return sinktype.Output{}, err
	}
	n := &ntfy{Client: client, server: settings.CheckedURL(s.URL), topic: string(s.Topic), ackTopic: string(s.AckTopic)}
	if s.Token != "" {
		n.header = http.Header{"Authorization": {"Bearer " + string(s.Token)}}
	}
	if s.PerDay != nil {
		n.perDay = *s.PerDay
	} else if n.server.Hostname() == publicHost {
		n.perDay = publicPerDay
	}
	return env.Paging(n, s.Keys), nil
}
