package alertmanager

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	promconfig "github.com/prometheus/common/config"
	"github.com/prometheus/common/model"

	"github.com/shorewatch/shorewatch/internal/base/settings"
	"github.com/shorewatch/shorewatch/internal/sinktype"
)

// Type is the sink type "alertmanager".
var Type = sinktype.Type{
	Name:        "alertmanager",
	Sends:       []string{sinktype.Incidents},
	NewSettings: func() sinktype.Settings { return new(config) },
	Recall:      recall,
}

// reservedLabels are those that the sink sets itself.
var reservedLabels = []string{"alertname", "kind", "mmsi", "call"}

var _ sinktype.Fanout = (*config)(nil)

type config struct {
	sinktype.HandsOn
	URLs   []promconfig.Secret `yaml:"urls"`
	Labels map[string]string   `yaml:"labels"`
	Resend time.Duration       `yaml:"resend"`
	settings.HTTPClient

	console string
}

func (s *config) Check(c *settings.Checker, site sinktype.Site) {
	s.console = site.ExternalURL
	if len(s.URLs) == 0 {
		c.Wrong(&s.URLs, `an alertmanager sink needs urls, such as ["http://localhost:9093"]`)
	}
	for i, address := range s.URLs {
		c.URL(&s.URLs[i], string(address), "each of urls", "http", "https")
		if slices.Contains(s.URLs[:i], address) {
			c.Wrong(&s.URLs[i], "a URL is listed twice: keep one")
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.Labels)) {
		if !model.LegacyValidation.IsValidLabelName(name) || slices.Contains(reservedLabels, name) {
			c.Wrong(&s.Labels, "%q cannot be one of your labels: use letters, digits and underscores, and none of %v", name, reservedLabels)
		}
	}
	s.CheckHTTPClient(c)
	s.labelArea(site.Areas)
}

// labelArea lets a route match the sink's areas. The incident's own would not do, since they
// grow, and Alertmanager would take each change for a new alert. The operator's own label stands.
func (s *config) labelArea(areas []string) {
	if len(areas) == 0 {
		return
	}
	labels := map[string]string{"area": strings.Join(areas, ",")}
	maps.Copy(labels, s.Labels)
	s.Labels = labels
}

// Targets implements [sinktype.Fanout]. Each of several Alertmanagers is named by its host.
func (s *config) Targets() []sinktype.Target {
	if len(s.URLs) == 1 {
		return []sinktype.Target{{Settings: s}}
	}
	var targets []sinktype.Target
	for i, address := range s.URLs {
		name := settings.CheckedURL(address).Host
		if slices.ContainsFunc(targets, func(earlier sinktype.Target) bool { return earlier.Name == name }) {
			name += fmt.Sprintf("#%d", i+1)
		}
		one := *s
		one.URLs = []promconfig.Secret{address}
		targets = append(targets, sinktype.Target{Name: name, Settings: &one})
	}
	return targets
}

// NewOutput is called on the settings of one target, which have one URL.
func (s *config) NewOutput(env sinktype.Env) (sinktype.Output, error) {
	client, err := s.NewHTTPClient(env.Events.Name, env.Dial)
	if err != nil {
		return sinktype.Output{}, err
	}
	env.Events.Labels = s.Labels
	manager := &Alertmanager{
		URL:     settings.CheckedURL(s.URLs[0]),
		Client:  client,
		Resend:  s.Resend,
		Console: s.console,
		State:   env.Resync(),
		Settle:  env.Settle,
	}
	output := env.Output(manager)
	output.Withdrawer = withdrawer{manager: manager}
	output.RaisesAlerts = true
	return output, nil
}
