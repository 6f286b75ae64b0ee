//go:build linux

package e2e

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/base/geo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// receiver is the far end of a sink. It starts out down.
type receiver struct {
	settings string
	up       func()
	// heard gives all that it has had, as text.
	heard func() string
}

func webhookReceiver(format string) func(*testing.T) receiver {
	return func(t *testing.T) receiver {
		hook := testkit.NewWebhook(t)
		hook.AnswerAll(http.StatusServiceUnavailable)
		return receiver{fmt.Sprintf("type: webhook, url: %q, format: %s", hook.URL, format), func() { hook.AnswerAll(http.StatusNoContent) }, func() (text string) {
			for _, posted := range hook.All() {
				text += string(posted.Body)
			}
			return text
		}}
	}
}

func fileReceiver(send string) func(*testing.T) receiver {
	return func(t *testing.T) receiver {
		inTheWay := testkit.Write(t, t.TempDir(), "folder", "")
		return receiver{fmt.Sprintf("type: jsonl, path: %s/out, send: %s", inTheWay, send), func() { testkit.Check(t, os.Remove(inTheWay)) }, func() string {
			text, _ := os.ReadFile(inTheWay + "/out")
			return string(text)
		}}
	}
}

func mqttReceiver(send string) func(*testing.T) receiver {
	return func(t *testing.T) receiver {
		broker := testkit.NewMosquitto(t, "")
		broker.Start()
		link, messages := testkit.NewRelay(t, broker.Address), broker.Subscribe("shorewatch/north_1/#")
		link.Cut()
		return receiver{fmt.Sprintf("type: mqtt, url: 'tcp://%s', send: %s", link.Address, send), link.Mend, func() (text string) {
			for _, message := range messages.All() {
				text += string(message.Payload())
			}
			return text
		}}
	}
}

var receivers = map[string]func(*testing.T) receiver{
	"incidents/webhook": webhookReceiver("json"),
	"incidents/cap":     webhookReceiver("cap"),
	"incidents/jsonl":   fileReceiver("incidents"),
	"incidents/mqtt":    mqttReceiver("incidents"),
	"incidents/alertmanager": func(t *testing.T) receiver {
		manager := testkit.NewAlertmanager(t, "")
		return receiver{"type: alertmanager, urls: ['http://" + manager.Address + "']", func() { manager.Start() }, func() string { return fmt.Sprint(manager.Firing()) }}
	},
	"messages/jsonl": fileReceiver("signals"),
	"messages/mqtt":  mqttReceiver("signals"),
	"messages/nats": func(t *testing.T) receiver {
		broker := startNATS(t, `authorization {token: "open sesame"}`)
		broker.Stop()
		remote := "type: nats, token: open sesame, url: 'nats://" + broker.Address + "'"
		hub := start(t, toArchive+"station: hub\ninputs: [{"+remote+"}]")
		return receiver{remote, broker.Start, func() string { return hub.read("messages.jsonl") }}
	},
	"nmea/client": func(t *testing.T) receiver {
		address, heard := testkit.FreeAddress(t), new(testkit.Output)
		return receiver{"type: nmea, connect: " + address, func() {
			server := testkit.Must(net.Listen("tcp", address))
			defer server.Close()
			heard = listen(t, testkit.Must(server.Accept()))
		}, func() string { return heard.String() }}
	},
	"nmea/server": func(t *testing.T) receiver {
		address, heard := testkit.FreeAddress(t), new(testkit.Output)
		inTheWay := testkit.Must(net.Listen("tcp", address))
		return receiver{"type: nmea, listen: " + address, func() {
			inTheWay.Close()
			heard = listen(t, dial(t, address))
		}, func() string { return heard.String() }}
	},
}

func TestEverySinkShowsAnOutageAndDeliversAfterIt(t *testing.T) {
	t.Parallel()
	for name, newReceiver := range receivers {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			sort, _, _ := strings.Cut(name, "/")
			r := newReceiver(t)
			s := start(t, "station: north/1\nregister: "+testkit.Root("configs", "ships.csv")+"\nsinks: [{name: out, "+r.settings+"}]")
			s.send(beacon(mob))
			s.awaitNotReady("sink out is down")
			if s.metric(`sink_up{sink="out"}`) != 0 || s.metric(`sink_sent_total{sink="out"}`) != 0 {
				t.Error("the metrics do not show the outage")
			}
			if sort != "messages" {
				contains(t, s.cli(1, "drill"), "(store)  delivered", "out      failed")
			}
			if sort != "messages" || name == "messages/nats" {
				s.incident(mob)
				s.awaitStored()
				s.Kill()
				s.up()
			}

			r.up()
			want := map[string][2]string{"incidents": {"972011234 of EXAMPLE PETREL", "EXERCISE"}, "messages": {`"mmsi":"972011234"`}, "nmea": {beacon(mob), sim.SafetyText(970000000, "SART TEST")}}[sort]
			awaitText(t, r.heard, want[0])
			s.await(`sink_pending{sink="out"}`, 0)
			s.await("ready", 1)
			if sort != "messages" {
				contains(t, s.cli(0, "drill"), "out      delivered")
				awaitText(t, r.heard, want[1])
			}
			if heard := r.heard() + s.Output.String(); strings.Contains(heard, "1632 96") || strings.Contains(heard, "open sesame") {
				t.Error("a personal field or a secret got out")
			}
		})
	}
}

// awaitStored waits until all that has happened is on disk. An operator's action does not answer before that.
func (s *station) awaitStored() {
	s.t.Helper()
	s.cli(0, "incidents", "unmute", s.incidents("open")[0].ID)
}

func TestADeviceLeadsToItsParentShip(t *testing.T) {
	t.Parallel()
	hook := testkit.NewWebhook(t)
	s := start(t, toWebhook(hook, "contacts: true")+"position: {lat: 50.5075, lon: -1.5}\nregister: "+testkit.Root("configs", "ships.csv"))
	s.send(ship, sim.Casualty{MMSI: 823299903, At: solent}.Alert(), beacon(epirb))
	awaitEvent(t, hook, epirb, alert.EventOpened)
	s.send(sim.SafetyText(epirb, "1D0E4E9142FFBFF"))
	for mmsi, want := range map[uint32]string{823299903: "EXAMPLE FULMAR +44 1632 960003", epirb: "EXAMPLE PETREL +44 1632 960001"} {
		testkit.Eventually(t, want+" is named", func() bool {
			return hook.Has(func(e *alert.Event) bool {
				in := &e.Data
				return isOf(in, mmsi) && len(in.Ships) == 1 && in.Ships[0].Name+" "+in.Ships[0].EmergencyPhone == want && len(in.Nearby) == 1 && in.FromStation != nil
			})
		})
	}
}

func TestOnlyAValidCasualtyIsFollowedOnAIS(t *testing.T) {
	t.Parallel()
	s, moved := start(t, ""), &geo.Point{Lat: 50.6, Lon: -1.2}
	for _, mmsi := range []uint32{123456789, 244001234} {
		s.send(sim.Casualty{MMSI: mmsi, At: solent}.Alert(), sim.Voyage(mmsi, "ALPHA", "MAAA").String(), sim.Report{MMSI: mmsi, At: moved}.String())
	}
	s.incident(244001234, func(in *alert.Incident) bool {
		isItself := func(vessel alert.Nearby) bool { return vessel.MMSI == *in.MMSI }
		return in.Position.Point == *moved && in.Vessel.Name == "ALPHA" && !slices.ContainsFunc(in.Nearby, isItself)
	})
	if shared := s.incident(123456789); shared.Position.Lat != 50.5 || shared.Vessel.Name != "" {
		t.Errorf("%+v", shared)
	}
}

func TestALateConsoleGetsTheOpenDistress(t *testing.T) {
	t.Parallel()
	server, plotter := testkit.FreeAddress(t), testkit.Must(net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}))
	s := start(t, fmt.Sprintf("station: 'a,b*'\nsinks: [{name: tcp, type: nmea, listen: %s, tags: true, dsc: false}, {name: udp, type: nmea, udp: %s}]", server, plotter.LocalAddr()))
	yacht := sim.Casualty{MMSI: 232001234, At: solent}
	sent := []string{ship, yacht.Alert(), yacht.Expansion(), beacon(sart), sim.SafetyText(sart, "SART OFF"), beacon(mob)}
	s.send(sent...)
	awaitText(t, listen(t, plotter).String, strings.Join(sent, ""))
	s.await(`sink_sent_total{sink="tcp"}`, 4)
	contains(t, s.cli(1, "drill"), "no console is connected")

	heard := listen(t, dial(t, server))
	awaitText(t, heard.String, "\n")
	if !regexp.MustCompile(`^\\s:a_b_,c:\d{10}\*..\\` + regexp.QuoteMeta(beacon(mob)) + "$").MatchString(heard.String()) {
		t.Errorf("%q", heard)
	}
}

func TestWiderLevelsTellOfWhatIsOpenAsNews(t *testing.T) {
	t.Parallel()
	hook := testkit.NewWebhook(t)
	s := start(t, toWebhook(hook, "format: cap, levels: [suspect]"))
	s.send(beacon(mob))
	s.cli(0, "incidents", "ack", s.incident(mob).ID)
	s.reload(toWebhook(hook, "format: cap"))
	testkit.Eventually(t, "the receiver is told", func() bool { return len(hook.All()) > 0 })
	contains(t, string(hook.All()[0].Body), "972011234", "<msgType>Alert</msgType>")
}

func TestMosquittoRetainsThePresentAcrossItsRestarts(t *testing.T) {
	t.Parallel()
	broker := testkit.NewMosquitto(t, "")
	broker.Start()
	s := start(t, "station: north\nsinks: [{type: mqtt, url: 'tcp://"+broker.Address+"'}]")
	s.send(beacon(mob), beacon(sart))
	open := s.incident(mob)
	s.cli(0, "incidents", "close", s.incident(sart).ID, "--reason", "recovered")
	s.await(`sink_sent_total{sink="mqtt"}`, 3)
	for range 2 {
		all := broker.Subscribe("shorewatch/#")
		topics := func() (text string) {
			for _, message := range all.All() {
				text += fmt.Sprintf("%s %d %.6s\n", message.Topic(), message.Qos(), message.Payload())
			}
			return text
		}
		awaitText(t, topics, "shorewatch/north/incidents/"+open.ID+` 1 {"id":`)
		if awaitText(t, topics, "north/status 1 online"); strings.Contains(topics(), "970011234") {
			t.Errorf("the closed incident is retained:\n%s", topics())
		}
		broker.Kill()
		broker.Start()
	}
	status := broker.Subscribe("shorewatch/north/status")
	last := func() (text string) {
		for _, message := range status.All() {
			text = string(message.Payload())
		}
		return text
	}
	awaitText(t, last, "online")
	s.Kill()
	awaitText(t, last, "offline")
}
