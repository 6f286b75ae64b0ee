//go:build linux

package e2e

import (
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"strings"
	"syscall"
	"testing"

	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

// takServer keeps what it is sent. On a connection it first talks itself, more than a socket holds, as a busy server does.
func takServer(t *testing.T, scheme, address string, secure *tls.Config) *testkit.Output {
	if scheme == "udp" {
		return listen(t, testkit.Must(net.ListenUDP("udp", testkit.Must(net.ResolveUDPAddr("udp", address)))))
	}
	listener := testkit.Must(net.Listen("tcp", address))
	t.Cleanup(func() { listener.Close() })
	if scheme == "tls" {
		listener = tls.NewListener(listener, secure)
	}
	received := new(testkit.Output)
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				defer conn.Close()
				_, _ = conn.Write(make([]byte, 8<<20))
				_, _ = io.Copy(received, conn)
			}()
		}
	}()
	return received
}

func demandingCertificates(t *testing.T) (server *tls.Config, cert, key string) {
	cert, key = testkit.WriteCertificate(t, t.TempDir())
	pair := testkit.Must(tls.LoadX509KeyPair(cert, key))
	return &tls.Config{Certificates: []tls.Certificate{pair}, ClientAuth: tls.RequireAnyClientCert}, cert, key
}

func TestATAKEmergencyIsRaisedAndCancelledAcrossRestarts(t *testing.T) {
	t.Parallel()
	secure, cert, key := demandingCertificates(t)
	withTLS := fmt.Sprintf(", tls_config: {ca_file: %s, cert_file: %[1]s, key_file: %s}", cert, key)
	for scheme, more := range map[string]string{"tcp": "", "udp": "", "tls": withTLS} {
		t.Run(scheme, func(t *testing.T) {
			address := testkit.FreeAddress(t)
			s := start(t, fmt.Sprintf("sinks: [{type: tak, url: '%s://%s'%s}]", scheme, address, more))
			s.send(beacon(mob), beacon(mob+1))
			open, closed := s.incident(mob).ID, s.incident(mob+1).ID
			s.cli(0, "incidents", "close", closed, "--reason", "recovered while the server is down")
			s.Stop(syscall.SIGTERM)

			server := takServer(t, scheme, address, secure)
			s.up()
			awaitText(t, server.String, open+`-9-1-1" type="b-a-o-tbl"`)
			awaitText(t, server.String, closed+`-9-1-1" type="b-a-o-can"`)
			if strings.Contains(server.String(), closed+`-9-1-1" type="b-a-o-tbl"`) {
				t.Error("an emergency that is over was raised")
			}
			s.cli(0, "incidents", "close", open, "--reason", "recovered")
			awaitText(t, server.String, open+`-9-1-1" type="b-a-o-can"`)
		})
	}
}

func TestATAKServerThatRefusesOurCertificateIsAFault(t *testing.T) {
	t.Parallel()
	secure, cert, _ := demandingCertificates(t)
	address := testkit.FreeAddress(t)
	takServer(t, "tls", address, secure)
	s := start(t, fmt.Sprintf("sinks: [{type: tak, url: 'tls://%s', tls_config: {ca_file: %s}}]", address, cert))
	s.awaitNotReady("certificate required")
}

func TestAPlotterGetsDSCWithTheTalkerThatItReads(t *testing.T) {
	t.Parallel()
	address := testkit.FreeAddress(t)
	s := start(t, fmt.Sprintf("sinks: [{type: nmea, listen: '%s', dsc_talker: CD}]", address))
	plotter := listen(t, dial(t, address))
	body, _, _ := strings.Cut(sim.Casualty{MMSI: 244001234, At: solent}.Alert()[len("$CD"):], "*")
	s.send(sim.Sentence("$II" + body))
	awaitText(t, plotter.String, sim.Sentence("$CD"+body))
}
