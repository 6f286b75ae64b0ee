// Package natstest runs the real NATS server, with JetStream, inside a test: on loopback, or in memory in [testing/synctest] time.
// It runs no cluster, since the nodes reach each other only over the real network.
//
// All the servers in a process share one goroutine. So a test that has one in fake time must not run in parallel with any other that has one.
// The client's calls that take a timeout share their timers too: in fake time, use those that take a context.
package natstest

import (
	"context"
	"errors"
	"net"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/shorewatch/shorewatch/internal/coast"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// Server is one that can be stopped and started again, with its streams on disk.
type Server struct {
	// Link is the way to the server for whoever has no link of their own.
	*Link

	t              testing.TB
	network        pagetest.Network
	folder, config string
	// running is nil while it is stopped.
	running atomic.Pointer[server.Server]
}

// Link is one way to a server, which can be cut or silenced while the others work.
type Link struct {
	*testkit.Relay
	URL string
}

// Start gives a running server. config is in the server's own format, and may be "". The test's end stops it.
func Start(t testing.TB, network pagetest.Network, config string) *Server {
	t.Helper()
	s := &Server{t: t, network: network, folder: t.TempDir()}
	s.config = testkit.Write(t, s.folder, "nats.conf", config+"\n")
	t.Cleanup(s.Stop)
	s.Link = s.NewLink()
	s.Start()
	return s
}

// NewLink gives another way to the server, at an address of its own.
func (s *Server) NewLink() *Link {
	relay := testkit.NewRelayOn(s.t, s.network.Listen(s.t), s.InProcessConn)
	return &Link{Relay: relay, URL: "nats://" + relay.Address}
}

// InProcessConn implements [nats.InProcessConnProvider].
func (s *Server) InProcessConn() (net.Conn, error) {
	running := s.running.Load()
	if running == nil {
		return nil, errors.New("the server is stopped")
	}
	return running.InProcessConn()
}

// Start starts a stopped server.
func (s *Server) Start() {
	s.t.Helper()
	options, err := server.ProcessConfigFile(s.config)
	testkit.Check(s.t, err)
	options.DontListen, options.NoSigs, options.NoLog = true, true, true
	options.JetStream, options.StoreDir = true, s.folder
	running, err := server.NewServer(options)
	testkit.Check(s.t, err)
	running.Start()
	s.running.Store(running)
	if !running.ReadyForConnections(testkit.Patience) || !running.JetStreamEnabled() {
		s.t.Fatal("NATS did not start")
	}
}

// Stop stops the server in good order, if it runs.
func (s *Server) Stop() {
	if running := s.running.Swap(nil); running != nil {
		running.Shutdown()
		running.WaitForShutdown()
	}
}

// Connect gives the test a client of its own, which no cut link affects.
func (s *Server) Connect() jetstream.JetStream {
	s.t.Helper()
	conn, err := nats.Connect("", nats.InProcessServer(s), nats.NoReconnect())
	testkit.Check(s.t, err)
	s.t.Cleanup(conn.Close)
	return testkit.Must(jetstream.New(conn))
}

// Publish stores a record as a station or a hub would.
func (s *Server) Publish(topic coast.Topic, station, record string) {
	s.t.Helper()
	js := s.Connect()
	defer js.Conn().Close()
	_, err := js.Publish(context.Background(), topic.Subject(station), []byte(record))
	testkit.Check(s.t, err)
}

// Sync restarts the server, which puts a stream on disk. Its result is a power cut: it loses what the stream has taken since, and restarts the server.
func (s *Server) Sync(stream string) (powerCut func()) {
	messages := filepath.Join(s.folder, "jetstream", "$G", "streams", stream, "msgs")
	synced := filepath.Join(s.t.TempDir(), "synced")
	s.Stop()
	testkit.Check(s.t, os.CopyFS(synced, os.DirFS(messages)))
	s.Start()
	return func() {
		s.Stop()
		testkit.Check(s.t, os.RemoveAll(messages))
		testkit.Check(s.t, os.Rename(synced, messages))
		s.Start()
	}
}
