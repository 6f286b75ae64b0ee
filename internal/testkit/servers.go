package testkit

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/shorewatch/shorewatch/classify/alert"
)

// GetJSON reads a URL into a value, and reports whether that worked.
func GetJSON(url string, into any) bool {
	response, err := http.Get(url)
	if err != nil {
		return false
	}
	defer response.Body.Close()
	return response.StatusCode == http.StatusOK && json.NewDecoder(response.Body).Decode(into) == nil
}

// Alertmanager is a real one.
type Alertmanager struct{ *Process }

// NewAlertmanager gives one that has not been started. With no configuration it tells nobody.
func NewAlertmanager(t testing.TB, config string) Alertmanager {
	t.Helper()
	if config == "" {
		config = "route: {receiver: nobody}\nreceivers: [{name: nobody}]"
	}
	folder, address := t.TempDir(), FreeAddress(t)
	return Alertmanager{NewProcess(t, address, Program(t, "prometheus-alertmanager", "alertmanager"),
		"--config.file="+Write(t, folder, "alertmanager.yml", config), "--storage.path="+folder, "--web.listen-address="+address, "--cluster.listen-address=")}
}

// Alert is an alert as Alertmanager tells it.
type Alert struct {
	Status              any
	Labels, Annotations map[string]string
}

// Firing gives the alerts that are not resolved.
func (a Alertmanager) Firing() (alerts []Alert) {
	GetJSON("http://"+a.Address+"/api/v2/alerts", &alerts)
	return alerts
}

// Mosquitto is a real one, which keeps nothing across a restart.
type Mosquitto struct{ *Process }

// NewMosquitto gives one that has not been started.
func NewMosquitto(t testing.TB, moreConfig string) Mosquitto {
	t.Helper()
	address := FreeAddress(t)
	host, port, _ := net.SplitHostPort(address)
	config := Write(t, t.TempDir(), "mosquitto.conf", fmt.Sprintf("listener %s %s\nallow_anonymous true\n%s\n", port, host, moreConfig))
	return Mosquitto{NewProcess(t, address, Program(t, "mosquitto"), "-c", config)}
}

// Subscribe gathers a topic's messages until the test ends.
func (m Mosquitto) Subscribe(topic string) *Recorder[paho.Message] {
	messages := new(Recorder[paho.Message])
	client := paho.NewClient(paho.NewClientOptions().AddBroker("tcp://" + m.Address).SetAutoReconnect(false))
	wait := func(token paho.Token) {
		token.Wait()
		Check(m.t, token.Error())
	}
	wait(client.Connect())
	wait(client.Subscribe(topic, 1, func(_ paho.Client, message paho.Message) { messages.Add(message) }))
	m.t.Cleanup(func() { client.Disconnect(0) })
	return messages
}

// NewNATS gives a cluster of the installed nats-server, or a lone one, that has not been started. Most tests use package natstest instead.
func NewNATS(t testing.TB, size int, moreConfig string) []*Process {
	t.Helper()
	return NewNATSWith(t, size, "", moreConfig)
}

// NewNATSWith is [NewNATS] with further settings in the jetstream block.
func NewNATSWith(t testing.TB, size int, jetStreamConfig, moreConfig string) []*Process {
	t.Helper()
	servers, routes := make([]*Process, size), make([]string, size)
	for i := range routes {
		routes[i] = FreeAddress(t)
	}
	for i := range servers {
		folder, address := t.TempDir(), FreeAddress(t)
		config := fmt.Sprintf("server_name: n%d\nlisten: %s\njetstream {store_dir: %q\n%s}\n%s\n", i, address, folder, jetStreamConfig, moreConfig)
		if size > 1 {
			config += fmt.Sprintf("cluster {name: coast, listen: %s, routes: [\"nats://%s\"]}\n", routes[i], strings.Join(routes, `", "nats://`))
		}
		servers[i] = NewProcess(t, address, Program(t, "nats-server"), "-c", Write(t, folder, "nats.conf", config))
	}
	return servers
}

// Posted is a request that a [Webhook] took.
type Posted struct {
	Header http.Header
	Body   []byte
	// Event is zero unless the body is one.
	Event alert.Event
}

// Webhook is a receiver that records what it accepts.
type Webhook struct {
	Recorder[Posted]
	URL string
	// Attempts counts refused requests too.
	Attempts atomic.Int64
	answer   atomic.Pointer[func(Posted) int]
}

// Hang, as a status, leaves a request unanswered.
const Hang = 0

// NewWebhook gives a receiver that accepts everything.
func NewWebhook(t testing.TB) *Webhook {
	w := new(Webhook)
	w.AnswerAll(http.StatusOK)
	server := httptest.NewServer(w)
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	w.URL = server.URL
	return w
}

// Answer sets how the status of each request is decided.
func (w *Webhook) Answer(status func(Posted) int) { w.answer.Store(&status) }

// AnswerAll gives every request one status.
func (w *Webhook) AnswerAll(status int) { w.Answer(func(Posted) int { return status }) }

func (w *Webhook) ServeHTTP(out http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return
	}
	posted := Posted{Header: r.Header, Body: body}
	_ = json.Unmarshal(body, &posted.Event) // not every body is an event
	status := (*w.answer.Load())(posted)
	if w.Attempts.Add(1); status == Hang {
		<-r.Context().Done()
		return
	}
	if status/100 == 2 {
		w.Add(posted)
	}
	out.Header().Set("Location", "/elsewhere")
	out.WriteHeader(status)
}

// Has reports whether an event that fits has been accepted.
func (w *Webhook) Has(fits func(*alert.Event) bool) bool {
	all := w.All()
	for i := range all {
		if fits(&all[i].Event) {
			return true
		}
	}
	return false
}
