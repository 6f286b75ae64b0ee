//go:build linux

package e2e

import (
	"fmt"
	"net/http/httptest"
	"os/user"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nkeys"
	"golang.org/x/crypto/bcrypt"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestTLSAndPasswordsBothWays(t *testing.T) {
	t.Parallel()
	hook := testkit.NewWebhook(t)
	secure := httptest.NewTLSServer(hook)
	defer secure.Close()
	s := newStation(t, binary(), fmt.Sprintf("web_config_file: web.yml\nsinks:\n"+
		"- {name: rcc, type: webhook, url: '%s/SECRET', tls_config: {ca_file: cert.pem}, authorization: {credentials: SECRET}}\n"+
		"- {name: untrusting, type: webhook, url: '%s/?key=SECRET', basic_auth: {username: a, password: SECRET}}", secure.URL, secure.URL))
	testkit.WriteCertificate(t, s.folder)
	testkit.Write(t, s.folder, "web.yml", fmt.Sprintf("tls_server_config: {cert_file: cert.pem, key_file: key.pem}\nbasic_auth_users: {ann: %q}",
		testkit.Must(bcrypt.GenerateFromPassword([]byte("tide"), bcrypt.MinCost))))
	s.Start()
	awaitText(t, s.Output.String, "input is up")
	s.url = "https://" + s.Address
	s.send(beacon(mob))
	awaitEvent(t, hook, mob, alert.EventOpened)
	contains(t, hook.All()[0].Header.Get("Authorization"), "Bearer SECRET")

	const trust = "tls_config: {ca_file: cert.pem}\n"
	contains(t, s.cli(1, "status", "--http-config", testkit.Write(t, s.folder, "stranger.yml", trust)), "401")
	output := s.cli(1, "drill", "--http-config", testkit.Write(t, s.folder, "ann.yml", trust+"basic_auth: {username: ann, password: tide}"))
	if contains(t, output, "certificate"); strings.Contains(output+s.cli(1, "status", "--json", "--http-config", s.path("ann.yml"))+s.Output.String(), "SECRET") {
		t.Errorf("a secret got out:\n%s", output)
	}
}

func TestNATSOverTLSWithTheLeastPermissions(t *testing.T) {
	t.Parallel()
	folder, pair := t.TempDir(), testkit.Must(nkeys.CreateUser())
	cert, key := testkit.WriteCertificate(t, folder)
	url := "tls://" + startNATS(t, fmt.Sprintf(`tls {cert_file: %q, key_file: %q}
		authorization {users: [
			{user: hub, password: tide}
			{nkey: %s, permissions: {publish: ["shorewatch.signals.north", "shorewatch.traffic.north", "shorewatch.heartbeat.north"], subscribe: "_INBOX.>"}}
		]}`, cert, key, testkit.Must(pair.PublicKey()))).Address
	trust := fmt.Sprintf("tls_config: {ca_file: %q}, ", cert)
	seed := fmt.Sprintf("nkey_file: %q", testkit.Write(t, folder, "north.nk", string(testkit.Must(pair.Seed()))))

	hub := start(t, hubConfig("hub", url, trust+"username: hub, password: tide"))
	hub.await(`input_up{input="coast"}`, 1)
	start(t, stationConfig("north", url, trust+seed)).send(ship, beacon(mob))
	hub.incident(mob, func(in *alert.Incident) bool { return in.HeardBy[0] == "north" })
	hub.await(`station_up{station="north"}`, 1)
	hub.await(`messages_total{class="ship",input="coast",protocol="ais"}`, 1)

	start(t, stationConfig("south", url, trust+"timeout: 1s, "+seed)).awaitNotReady("Permissions Violation")
	start(t, stationConfig("north", url, trust+"username: hub, password: ebb")).awaitNotReady("Authorization Violation")
	start(t, stationConfig("north", url, seed)).awaitNotReady("certificate")
}

func TestMQTTOverTLSWithAPassword(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	cert, key := testkit.WriteCertificate(t, folder)
	passwords := filepath.Join(folder, "passwords")
	run(t, 0, testkit.Program(t, "mosquitto_passwd"), "-c", "-b", passwords, "north", "tide")
	broker := testkit.NewMosquitto(t, fmt.Sprintf("certfile %s\nkeyfile %s\npassword_file %s\nuser %s", cert, key, passwords, testkit.Must(user.Current()).Username))
	broker.Start()
	sink := func(more string) string {
		return fmt.Sprintf("sinks: [{name: broker, type: mqtt, url: 'ssl://%s', username: north, %s}]", broker.Address, more)
	}
	trust := fmt.Sprintf("tls_config: {ca_file: %q}, ", cert)

	s := start(t, sink(trust+"password: tide"))
	s.send(beacon(mob))
	s.await(`sink_sent_total{sink="broker"}`, 1)
	start(t, sink(trust+"password: ebb")).awaitNotReady("not Authorized")
	start(t, sink("password: tide")).awaitNotReady("certificate")
}
