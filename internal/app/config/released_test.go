package config_test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/configtest"
)

// startedOn holds what a release has started on, with the notice that it gets now, or "". Nothing may leave this list.
var startedOn = map[string]map[string]string{
	"6f79036": {
		"sinks:\n- {type: mqtt, url: 'tcp://a', password: SECRET, tls_config: {server_name: a}}":                      "line 2 .*tls_config is set, but this url is not encrypted",
		"sinks:\n- {type: mqtt, url: 'ws://a', tls_config: {}}":                                                       "line 2 .*tls_config is set",
		"sinks:\n- {type: mqtt, url: 'tcp://a:188333'}":                                                               "line 2 .*the port in url must be",
		"sinks:\n- {type: mqtt, url: 'tcp://a:0'}":                                                                    "line 2 .*the port in url must be",
		"sinks:\n- {type: mqtt, url: 'tcp://a', client_id: x}\n- {type: mqtt, name: b, url: 'ssl://A', client_id: x}": "line 3 .*another sink has this client_id",
		"inputs:\n- {type: udp, address: 1}\n- {name: b, type: udp, address: 'localhost:1'}":                          "line 3 .*inputs udp and b read the same port",
		"station: «Nord»": "line 1 .*curly",
		"inputs:\n- type: serial\n  device: “/dev/ttyUSB0”":                                                     "line 3 .*curly",
		"inputs:\n- {type: serial, device: ‘/dev/ttyUSB0’}":                                                     "line 2 .*curly",
		"station: a\nregister: ships.csv”":                                                                      "line 2 .*curly",
		"sinks:\n- {type: mqtt, url: 'tcp://a', password: “SECRET”}":                                            "line 2 .*curly",
		"position: {lat: 5.06E1, lon: 1e-3}":                                                                    "1e-3 is read as 0.001 degrees",
		"position: {lat: 0X10, lon: 1_0}":                                                                       "0X10 is read as 16 degrees",
		"position: {lat: 50, lon: 00118.0}":                                                                     "00118.0 is read as 118 degrees",
		"position:\n  lat: 50\n  lon:":                                                                          "line 3 .*position is left out",
		"position: {lat: +.5, lon: -5.}":                                                                        "",
		"sinks: [{type: jsonl, path: a, keep_files: 0X10, max_size_mb: 0B11}]":                                  "",
		"inputs: [{type: serial, device: a, baud: 0O11300}]":                                                    "",
		"inputs: [{type: UDP, address: 1, interface: eth0, allow: 127.0.0.1, silent_after: 1h1ns}]":             "",
		"sinks: [&a {type: nmea, listen: 1, tags: Y, dsc: OFF}, {<<: *a, name: b, listen: 2}]":                  "",
		"sinks: [{type: alertmanager, urls: 'http://a', labels: {fix: a, alarm: b, severity: c}, resend: 1ms}]": "",
		"sinks: [{type: webhook, url: 'http://a:99999', format: CAP, tls_config: {}, timeout: 1ns}]":            "",
		"inputs: [{type: nats, url: 'nats://a, tls://b', username: a, token: b, stream: {replicas: 5}}]":        "",
		"close_after: {distress: 1s, test: 0}\nkeep_closed: 1s\nhosts:\n---\n":                                  "",
	},
	"59cca1e": {
		"position: 50°36.00'N 001°18.00'W\nkeep_closed: 1 year 2 days":                              "",
		"inputs: [{type: serial, device: a, baud: '38,400'}, {type: tcp, listen: 1}]":               "",
		"heartbeat: {url: 'http://a'}\ndrill_every: 7d\ndrill_at: '10:00'":                          "",
		"sinks: [{type: tak, url: 'udp://a:1'}, {type: command, command: a, after: 1m, repeat: 0}]": "",
		"sinks: [&a {type: telegram, url: 'http://a', token: a, chat: 1}, {<<: *a, name: b}]":       "",
	},
}

func TestWhateverAReleaseStartedOnStartsAgain(t *testing.T) {
	for release, texts := range startedOn {
		for text, want := range texts {
			c, err := configtest.Parse(text)
			if err != nil {
				t.Errorf("%s took %q: %v", release, text, err)
			} else if got := strings.Join(c.Notices(), "\n"); !regexp.MustCompile(want).MatchString(got) || strings.Contains(got, "SECRET") {
				t.Errorf("%q:\n got %s\nwant %s", text, got, want)
			}
		}
		examples := testkit.Must(filepath.Glob(filepath.Join("testdata", "released", release, "*.yml")))
		if len(examples) == 0 {
			t.Errorf("%s has no examples", release)
		}
		for _, path := range examples {
			if _, err := config.Load(path, someFolder); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestADoubtfulValueKeepsItsMeaning(t *testing.T) {
	c := testkit.Must(configtest.Parse("station: «Nord»\nposition: {lat: 0X10, lon: 1e-3}\nsinks: [{type: jsonl, path: a, keep_files: 0X10}]"))
	if got := fmt.Sprintln(c.Station, c.Position.Lat, c.Position.Lon, configtest.Value(c.Sinks[0].Settings, "keep_files")); got != "«Nord» 16 0.001 16\n" {
		t.Error(got)
	}
	if c := testkit.Must(configtest.Parse("position: {lat: 50, lon: ~}")); c.Position != nil {
		t.Errorf("half a position became %v", c.Position)
	}
}
