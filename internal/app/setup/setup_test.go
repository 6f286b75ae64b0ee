package setup

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"

	"github.com/shorewatch/shorewatch/configs"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// outcome is what the command has written and said. Nothing is started, so no address in it is ever dialled.
type outcome struct {
	path, said string
	err        error
	Inputs     []map[string]any
	Sinks      []map[string]any
	Chart      map[string]string
}

// newRun has no Dial, so it checks no key.
func newRun(t *testing.T, flags ...string) *Setup {
	t.Helper()
	s := &Setup{Answers: NewAnswers(), Out: new(strings.Builder)}
	path := filepath.Join(t.TempDir(), "shorewatch.yml")
	_, err := kong.Must(&s.Answers).Parse(append([]string{"--no-service", "--config", path}, flags...))
	testkit.Check(t, err)
	return s
}

func write(t *testing.T, flags ...string) outcome {
	t.Helper()
	path := filepath.Join(t.TempDir(), "shorewatch.yml")
	s := newRun(t, append([]string{"--config", path, "--udp", "127.0.0.1:10110"}, flags...)...)
	o := outcome{path: path, err: s.Write(t.Context())}
	o.said = s.Out.(*strings.Builder).String()
	if text, err := os.ReadFile(o.path); err == nil && o.err == nil {
		testkit.Check(t, yaml.Unmarshal(text, &o))
	}
	return o
}

var pushover = []string{"--pushover-token=SECRET", "--pushover-user=crew"}

func TestEachRoutesFlagsBecomeItsSink(t *testing.T) {
	programs := t.TempDir()
	siren := testkit.WriteProgram(t, programs, "siren", "#!/bin/sh\n")
	t.Setenv("PATH", programs)

	type keys = map[string]any
	for kind, c := range map[string]struct {
		flags string
		want  keys
	}{
		"pushover": {"--pushover-token=a --pushover-user=b --pushover-url=http://localhost", keys{"token": "a", "user": "b", "url": "http://localhost"}},
		"ntfy": {
			"--ntfy-url=http://localhost --ntfy-topic=a --ntfy-ack-topic=b --ntfy-token=c",
			keys{"url": "http://localhost", "topic": "a", "ack_topic": "b", "token": "c"},
		},
		"telegram": {"--telegram-token=1:a --telegram-chat=-100 --telegram-url=http://localhost", keys{"token": "1:a", "chat": "-100", "url": "http://localhost"}},
		"email": {
			"--email-server=localhost:25 --email-from=a@example.org --email-to=b@example.org;c@example.org, --email-username=d --email-password=e --email-tls=none",
			keys{"server": "localhost:25", "from": "a@example.org", "to": []any{"b@example.org", "c@example.org"}, "username": "d", "password": "e", "tls": "none"},
		},
		"command": {"--command=siren", keys{"command": []any{siren}}},
	} {
		o := write(t, strings.Fields(c.flags)...)
		testkit.Check(t, o.err)
		c.want["name"], c.want["type"] = kind, kind
		if diff := cmp.Diff(c.want, o.Sinks[0]); diff != "" || len(o.Sinks) != 2 {
			t.Errorf("%s gave %d sinks:\n%s", kind, len(o.Sinks), diff)
		}
	}
}

func TestEveryTypeThatOnlyPagesIsOffered(t *testing.T) {
	for _, sinkType := range config.SinkTypes() {
		if sinkType.NewSettings().Pages() && sinkType.Setup == nil {
			t.Errorf("%s pages, but does not say how it is set up", sinkType.Name)
		}
	}
	var menu []string
	for _, r := range NewAnswers().routes {
		menu = append(menu, r.kind)
		if len(r.missingFlags()) == 0 {
			t.Errorf("%s needs no answer, so no flag would choose it", r.kind)
		}
		for _, k := range r.keys {
			if k.Secret && k.Env == "" {
				t.Errorf("--%s is a secret, and could be given only where other users see it", k.flag)
			}
		}
	}
	if !slices.Equal(menu[:3], []string{"pushover", "ntfy", "telegram"}) {
		t.Errorf("the routes that take an answer should come first: %v", menu)
	}
}

func TestASecretFromTheEnvironmentIsWrittenPrivatelyAndNeverShown(t *testing.T) {
	t.Setenv("SHOREWATCH_PUSHOVER_TOKEN", "SECRET")
	o := write(t, "--pushover-user=crew")
	testkit.Check(t, o.err)
	mode := testkit.Must(os.Stat(o.path)).Mode().Perm()
	if o.Sinks[0]["token"] != "SECRET" || mode != 0o600 || strings.Contains(o.said, "SECRET") {
		t.Errorf("mode %o, %v, after:\n%s", mode, o.Sinks[0], o.said)
	}
}

func TestWhateverIsTypedStaysOneValue(t *testing.T) {
	for _, typed := range []string{"no", "007", "a: b # c", `"}] \n`, "*anchor", "Bodø 🚨", "a\n    url: http://localhost"} {
		o := write(t, "--pushover-token=a", "--pushover-user="+typed)
		testkit.Check(t, o.err)
		if sink := o.Sinks[0]; sink["user"] != typed || len(sink) != 4 {
			t.Errorf("%q became %v", typed, sink)
		}
	}
}

func TestNtfyGetsTopicsThatCannotBeGuessed(t *testing.T) {
	first, second := write(t, "--ntfy-url=http://localhost"), write(t, "--ntfy-url=http://localhost")
	testkit.Check(t, first.err)
	for _, key := range []string{"topic", "ack_topic"} {
		if topic := first.Sinks[0][key].(string); !regexp.MustCompile(`-[a-z2-7]{20}$`).MatchString(topic) || topic == second.Sinks[0][key] {
			t.Errorf("%s is %q, and then %q", key, topic, second.Sinks[0][key])
		}
	}
	if !strings.Contains(first.said, "on localhost:\n\n    "+first.Sinks[0]["topic"].(string)) {
		t.Errorf("the crew is not told where to subscribe:\n%s", first.said)
	}
}

func TestTheOnlineChartIsWrittenOnlyWhenWanted(t *testing.T) {
	for flag, want := range map[string]bool{"--online-chart": true, "--yes": false} {
		o := write(t, append([]string{flag}, pushover...)...)
		testkit.Check(t, o.err)
		chart := o.Chart
		if got := strings.Contains(chart["tiles"], "openstreetmap") && strings.Contains(chart["overlay"], "openseamap") && chart["attribution"] != ""; got != want {
			t.Errorf("%s gave %+v", flag, chart)
		}
	}
}

func TestTheAdviceFitsTheRoutes(t *testing.T) {
	const alone, unanswerable, terms = "any one route can fail", "nobody can answer", "terms of ntfy.sh"
	for flags, want := range map[string][]string{
		"--ntfy-url=http://localhost":                     {alone},
		"--command=/bin/true":                             {alone, unanswerable},
		"--command=/bin/true --ntfy-url=http://localhost": {},
		"--command=/bin/true --ntfy-url=https://ntfy.sh":  {terms},
	} {
		o := write(t, strings.Fields(flags)...)
		testkit.Check(t, o.err)
		for _, advice := range []string{alone, unanswerable, terms} {
			if strings.Contains(o.said, advice) != slices.Contains(want, advice) {
				t.Errorf("%s should give %q:\n%s", flags, want, o.said)
			}
		}
	}
}

func TestABadAnswerIsExplainedAndNothingIsWritten(t *testing.T) {
	for want, flags := range map[string][]string{
		"choose at least one way":                      {"--pushover-url=http://localhost"},
		"email needs --email-from and --email-to":      {"--email-server=localhost:25"},
		"command needs --command":                      {"--page=command"},
		"pushover needs --pushover-user":               {"--pushover-token=a", "--pushover-user= "},
		"use pushover, ntfy, telegram, email, command": {"--page=webhook"},
		"telegram: chat must be":                       {"--telegram-token=a", "--telegram-chat=crew"},
		"ntfy: ack_topic must differ":                  {"--ntfy-url=http://localhost", "--ntfy-topic=a", "--ntfy-ack-topic=a"},
		"position needs lat":                           append([]string{"--position=95, 1"}, pushover...),
		"needs --position":                             append([]string{"--radius-nm=20"}, pushover...),
		"number of nautical miles":                     append([]string{"--position=50, 1", "--radius-nm=far"}, pushover...),
		"leave out --add":                              append([]string{"--add"}, pushover...),
		"url must start with":                          append([]string{"--heartbeat-url=localhost"}, pushover...),
		"cannot write in /no/such":                     append([]string{"--config=/no/such/file.yml"}, pushover...),
	} {
		o := write(t, flags...)
		if o.err == nil || !strings.Contains(o.err.Error(), want) || strings.Contains(o.err.Error(), "line ") {
			t.Errorf("%q gave %v, not %q", flags, o.err, want)
		}
		if left := testkit.Must(os.ReadDir(filepath.Dir(o.path))); len(left) > 0 {
			t.Errorf("%q left %v", flags, left)
		}
	}
}

func TestInputsOfOneTypeGetTheirOwnNamesAndKeyNoTransmitter(t *testing.T) {
	o := write(t, append([]string{"--serial=/dev/a", "--serial=/dev/b:4800"}, pushover...)...)
	testkit.Check(t, o.err)
	want := []map[string]any{
		{"name": "serial", "type": "serial", "device": "/dev/a", "baud": 38400, "dtr": false, "rts": false},
		{"name": "serial2", "type": "serial", "device": "/dev/b", "baud": 4800, "dtr": false, "rts": false},
		{"name": "udp", "type": "udp", "address": "127.0.0.1:10110"},
	}
	if diff := cmp.Diff(want, o.Inputs); diff != "" {
		t.Error(diff)
	}
}

func TestOnlyAPortOnWhichAReceiverWasHeardIsChosenUnasked(t *testing.T) {
	t.Setenv("PATH", "") // no rtl_fm
	var s Setup
	ports := []port{{device: "quiet"}, {device: "noisy", noise: true}, {device: "locked", err: os.ErrPermission}, {device: "radio", heard: "DSC", baud: dscBaud}}
	offers := s.offers(ports)
	var labels []string
	for _, offer := range offers {
		labels = append(labels, offer.label)
	}
	want := []string{"DSC at 4800 baud on radio", "A quiet AIS receiver on quiet", "A quiet DSC radio on quiet"}
	if len(labels) != len(want)+1 || !slices.Equal(labels[:len(want)], want) {
		t.Errorf("it offers %q", labels)
	}
	if chosen := testkit.Must(s.choose(t.Context(), offers)); len(chosen) != 1 || chosen[0].label != want[0] {
		t.Errorf("it chose %v", chosen)
	}
}

func TestOnlyThePackagesUnchangedExampleIsReplaced(t *testing.T) {
	example := string(configs.Packaged)
	for _, c := range []struct {
		existing            string
		isService, replaced bool
	}{
		{existing: example, isService: true, replaced: true},
		{existing: example + "station: mine\n", isService: true},
		{existing: example},
		{existing: ""},
	} {
		folder := t.TempDir()
		path := testkit.Write(t, folder, "shorewatch.yml", c.existing)
		if found := testkit.Must(findTarget(path, &c.isService)); found.exists == c.replaced {
			t.Errorf("%.40q, for the service %v, counts as the user's: %v", c.existing, c.isService, found.exists)
		}
		if c.replaced {
			continue
		}
		// The file may also appear while the questions are being asked.
		_, err := target{path: path, isService: c.isService}.write("new")
		if err == nil || string(testkit.Must(os.ReadFile(path))) != c.existing || len(testkit.Must(os.ReadDir(folder))) != 1 {
			t.Errorf("%.40q was overwritten, or a draft was left: %v", c.existing, err)
		}
	}
}
