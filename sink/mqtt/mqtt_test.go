package mqtt

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/sink"
)

// present is a set of incidents that a test changes by hand.
type present struct {
	sink.Incidents
	byID map[string]alert.Incident
}

func (p present) Get(id string) (alert.Record, bool) {
	incident, found := p.byID[id]
	return alert.Record{Incident: incident, Step: alert.Step{Levels: alert.LevelsOf(alert.Distress)}}, found
}

func (p present) OpenIDs() (ids []string) {
	for id, incident := range p.byID {
		if incident.State != alert.Closed {
			ids = append(ids, id)
		}
	}
	return ids
}

func (p present) Closed(int) (closed []*alert.Incident) {
	for _, incident := range p.byID {
		if incident.State == alert.Closed {
			closed = append(closed, &incident)
		}
	}
	return closed
}

// rig is a publisher of incidents for the station "north".
type rig struct {
	*Publisher
	t       *testing.T
	present present
	logged  testkit.Output
}

func newRig(t *testing.T, address string) *rig {
	r := &rig{t: t, present: present{byID: map[string]alert.Incident{}}}
	r.Publisher = &Publisher{
		URL: testkit.Must(url.Parse(address)), Station: "north", ClientID: "one",
		State:   &sink.Resync{Options: sink.EventOptions{Levels: alert.LevelsOf(alert.Distress)}, Incidents: r.present},
		logger:  slog.New(slog.NewTextHandler(&r.logged, nil)),
		history: r.present,
	}
	t.Cleanup(func() { testkit.Check(t, r.Close()) })
	return r
}

func (r *rig) send(id string, state alert.State) error {
	incident := alert.Incident{ID: id, State: state, Drill: id == "drill"}
	if state == alert.Closed {
		incident.Closed = &alert.Closing{Action: alert.Action{Time: time.Now()}}
	}
	r.present.byID[id] = incident
	return r.SendEvent(r.t.Context(), &alert.Event{ID: id + "-" + string(state), Data: incident})
}

func (r *rig) check() error {
	_, err := r.Check(r.t.Context())
	return err
}

// withACL gives a running Mosquitto in which the user "station" has these rights, and an anonymous client may read all.
func withACL(t *testing.T, rights, moreConfig string) (broker testkit.Mosquitto, address string) {
	acl := testkit.Write(t, t.TempDir(), "acl", "topic read #\nuser station\n"+rights+"\n")
	broker = testkit.NewMosquitto(t, "user root\nacl_file "+acl+"\n"+moreConfig)
	broker.Start()
	return broker, "tcp://station@" + broker.Address
}

// latest gives a function that tells the last payload that a new subscriber has had on a topic.
func latest(broker testkit.Mosquitto, topic string) func() string {
	messages := broker.Subscribe("shorewatch/north/" + topic)
	return func() string {
		all := messages.All()
		if len(all) == 0 {
			return "(nothing)"
		}
		return string(all[len(all)-1].Payload())
	}
}

func awaitPayload(t *testing.T, last func() string, want string) {
	t.Helper()
	testkit.Eventually(t, want+" has come", func() bool { return strings.Contains(last(), want) })
}

func expectRefusal(t *testing.T, err error, topic string) {
	t.Helper()
	if !errors.Is(err, sink.ErrRefused) || !strings.Contains(err.Error(), "shorewatch/north/"+topic+": not Authorized") {
		t.Errorf("%s: got %v", topic, err)
	}
}

func TestWhatTheACLDropsIsNotDelivered(t *testing.T) {
	t.Parallel()
	t.Run("everything", func(t *testing.T) {
		_, address := withACL(t, "topic read #", "")
		r := newRig(t, address)
		expectRefusal(t, r.check(), "status")
		expectRefusal(t, r.send("a", alert.Active), "events")
	})
	t.Run("only the retained incidents", func(t *testing.T) {
		broker, address := withACL(t, "topic write shorewatch/+/events\ntopic write shorewatch/+/status", "")
		r, events := newRig(t, address), latest(broker, "events")
		testkit.Check(t, r.check())
		expectRefusal(t, r.send("drill", alert.Active), "incidents/drill")
		delete(r.present.byID, "drill")
		testkit.Check(t, r.send("a", alert.Active))
		awaitPayload(t, events, "a-active")
		expectRefusal(t, r.check(), "incidents/a")
		expectRefusal(t, r.check(), "incidents/a")
	})
	t.Run("only the status", func(t *testing.T) {
		_, address := withACL(t, "topic write shorewatch/+/events\ntopic write shorewatch/+/incidents/+", "")
		r := newRig(t, address)
		testkit.Check(t, r.send("a", alert.Active))
		testkit.Check(t, r.check())
		if !strings.Contains(r.Notice(), "north/status: not Authorized") {
			t.Errorf("the notice is %q", r.Notice())
		}
	})
}

// NATS speaks MQTT 3.1.1 and no later version.
func TestABrokerThatSpeaksOnly311(t *testing.T) {
	t.Parallel()
	address := testkit.FreeAddress(t)
	server := testkit.NewNATS(t, 1, "mqtt {listen: "+address+"}")[0].Start()
	r := newRig(t, "tcp://"+address)
	testkit.Eventually(t, "it connects", func() bool { return r.check() == nil })
	broker := testkit.Mosquitto{Process: testkit.NewProcess(t, address, "nats-server")} // only to subscribe
	events := latest(broker, "events")
	testkit.Check(t, r.send("a", alert.Active))
	awaitPayload(t, events, "a-active")
	awaitPayload(t, latest(broker, "incidents/a"), `"id":"a"`)
	if r.Notice() != notice311 {
		t.Errorf("the notice is %q", r.Notice())
	}

	server.Stop(syscall.SIGINT)
	server.Start()
	testkit.Eventually(t, "it sends again", func() bool { return r.send("b", alert.Active) == nil })
	awaitPayload(t, latest(broker, "incidents/b"), `"id":"b"`)
}

func TestOneFailedHandshakeDoesNotCostVersion5(t *testing.T) {
	t.Parallel()
	broker, _ := withACL(t, "topic read #", "")
	relay := testkit.NewRelay(t, broker.Address)
	relay.DropNext()
	expectRefusal(t, newRig(t, "tcp://station@"+relay.Address).send("a", alert.Active), "events")
}

func TestAClosedIncidentThatABrokerCrashBringsBackIsCleared(t *testing.T) {
	t.Parallel()
	for _, rights := range []string{"topic readwrite #", "topic write #"} {
		t.Run(rights, func(t *testing.T) {
			t.Parallel()
			broker, address := withACL(t, rights, "persistence true\npersistence_location "+t.TempDir()+"/")
			r := newRig(t, address)
			for _, id := range []string{"closed", "open", "foreign"} {
				testkit.Check(t, r.send(id, alert.Active))
			}
			delete(r.present.byID, "foreign")
			broker.Stop(syscall.SIGTERM) // it saves all three
			broker.Start()
			testkit.Eventually(t, "the closing is sent", func() bool { return r.send("closed", alert.Closed) == nil })
			broker.Kill()
			broker.Start()

			closed := latest(broker, "incidents/closed")
			awaitPayload(t, closed, `"state":"active"`)
			testkit.Eventually(t, "it is cleared", func() bool { return r.check() == nil && r.sweep.done && closed() == "" })
			awaitPayload(t, latest(broker, "incidents/open"), `"state":"active"`)
			awaitPayload(t, latest(broker, "incidents/foreign"), `"state":"active"`)
		})
	}
}

func TestTwoHostsWithOneClientIDAreTold(t *testing.T) {
	t.Parallel()
	_, address := withACL(t, "topic readwrite #", "")
	hosts := []*rig{newRig(t, address), newRig(t, address)}
	testkit.Eventually(t, "both say so", func() bool {
		told := 0
		for _, host := range hosts {
			_ = host.check() // it fails if it is taken over meanwhile
			if strings.Contains(host.Notice(), `client id "one"`) && strings.Contains(host.logged.String(), "give each its own client_id") {
				told++
			}
		}
		return told == len(hosts)
	})
}

func TestEveryTransport(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	certificate, key := testkit.WriteCertificate(t, folder)
	trust := x509.NewCertPool()
	trust.AppendCertsFromPEM(testkit.Must(os.ReadFile(certificate)))
	config := "user root\n"
	addresses := map[string]string{}
	for _, scheme := range []string{"ssl", "ws", "wss"} {
		addresses[scheme] = testkit.FreeAddress(t)
		host, port, _ := net.SplitHostPort(addresses[scheme])
		config += fmt.Sprintf("listener %s %s\n", port, host)
		if scheme != "ssl" {
			config += "protocol websockets\nsocket_domain ipv4\n"
		}
		if scheme != "ws" {
			config += fmt.Sprintf("certfile %s\nkeyfile %s\n", certificate, key)
		}
	}
	broker := testkit.NewMosquitto(t, config)
	broker.Start()
	events := latest(broker, "events")
	for scheme, address := range addresses {
		r := newRig(t, scheme+"://"+address)
		if scheme != "ws" {
			if err := r.check(); err == nil || !strings.Contains(err.Error(), "certificate") {
				t.Errorf("%s with an unknown certificate: %v", scheme, err)
			}
			r.TLS = &tls.Config{RootCAs: trust}
		}
		testkit.Check(t, r.send(scheme, alert.Active))
		awaitPayload(t, events, scheme+"-active")
		if r.only311 {
			t.Errorf("%s fell back to 3.1.1", scheme)
		}
	}

	r := newRig(t, "tcp://"+broker.Address)
	r.TLS = new(tls.Config)
	if err := r.check(); !errors.Is(err, errTLSUnused) {
		t.Errorf("TLS settings on a plain connection: %v", err)
	}
}

func TestAURLWithoutAPortHasTheStandardOne(t *testing.T) {
	for address, want := range map[string]string{
		"tcp://a": "1883", "mqtt://[::1]": "1883", "tcp://a:": "1883", "ssl://a": "8883", "mqtts://a": "8883", "tls://a": "8883", "ssl://a:1": "1",
	} {
		if got := portOf(testkit.Must(url.Parse(address))); got != want {
			t.Errorf("%s: port %s", address, got)
		}
	}
}
