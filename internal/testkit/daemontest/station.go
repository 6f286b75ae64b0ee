// Package daemontest runs the real daemon in [testing/synctest] time, on a network in memory,
// with a disk that can fail and a wall clock that can jump.
//
// Call a station's and its receivers' methods from one goroutine. Each returns once the daemon has done all that it can do at that instant.
package daemontest

import (
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/daemon"
	"github.com/shorewatch/shorewatch/internal/testkit"
	"github.com/shorewatch/shorewatch/internal/testkit/pagetest"
)

// Station is one machine, on which the daemon can be started again and again.
type Station struct {
	// Tick may be set before Start, to 30 s at most. A longer one than the daemon's own makes fake time pass
	// faster, and the daemon notices silence, faults and expiry that much later. Signals and pages never wait for it.
	Tick time.Duration
	// API reaches the running daemon.
	API api.Client
	Log testkit.Output

	t         *testing.T
	network   *pagetest.Memory
	folder    string
	config    string
	receivers testkit.Recorder[*Receiver]
	// daemon and process are nil while it does not run.
	daemon  *daemon.Daemon
	process *process

	clock       clock
	diskFailing atomic.Bool
}

// New gives a station that has not been started. Call it inside a bubble. The test's end kills it.
func New(t *testing.T, network *pagetest.Memory) *Station {
	s := &Station{t: t, network: network, folder: folderInMemory(t)}
	s.API.HTTP = &http.Client{Transport: &http.Transport{DialContext: network.Dial, DisableKeepAlives: true, DisableCompression: true}}
	t.Cleanup(s.Kill)
	return s
}

// folderInMemory spares the store's commits the wait for a real disk, where the system has such a place.
func folderInMemory(t *testing.T) string {
	folder, err := os.MkdirTemp("/dev/shm", "shorewatch-test-")
	if err != nil {
		return t.TempDir()
	}
	t.Cleanup(func() { testkit.Check(t, os.RemoveAll(folder)) })
	return folder
}

// DataDir gives the folder of the station's store. Relative paths in its configuration start there too.
func (s *Station) DataDir() string { return s.folder }

// Start starts the daemon with a configuration, or with "" the last one that it took. The station sets data_dir and listen itself.
func (s *Station) Start(yaml string) {
	s.t.Helper()
	if s.Running() {
		s.t.Fatal("the daemon runs already")
	}
	if yaml != "" {
		s.config = yaml
	}
	p := newProcess(s)
	started, err := startDaemon(daemon.Options{
		Load:    s.load,
		Stdout:  io.Discard,
		Logger:  slog.New(slog.NewTextHandler(p, nil)),
		Version: "test",
		Machine: daemon.Machine{Dial: p.dial, Listen: s.listen, Now: s.clock.now, Tick: s.Tick, DiskFault: p.diskFault},
	})
	testkit.Check(s.t, err)
	s.daemon, s.process, s.API.URL = started, p, started.URL()
	synctest.Wait()
}

// startDaemon lets no parallel test start a command meanwhile. The child would hold the store's lock
// for an instant, and in fake time the wait for that lock runs out at once.
func startDaemon(options daemon.Options) (*daemon.Daemon, error) {
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	return daemon.Start(options)
}

func (s *Station) load() (*config.Config, error) {
	return config.Parse(s.config, filepath.Join(s.folder, "shorewatch.yml"), config.Flags{DataDir: s.folder})
}

func (s *Station) listen(_, _ string) (net.Listener, error) { return s.network.Listen(s.t), nil }

// Reload gives the running daemon another configuration, or with "" the same. One that it refuses is forgotten.
func (s *Station) Reload(yaml string) error {
	before := s.config
	if yaml != "" {
		s.config = yaml
	}
	var err error
	s.process.attentively(func() { err = s.daemon.Reload() })
	if err != nil {
		s.config = before
	}
	synctest.Wait()
	return err
}

// Running reports whether the daemon runs.
func (s *Station) Running() bool { return s.daemon != nil }

// Stop stops the daemon in good order, if it runs. As on a real machine, that takes from a moment to a few seconds.
func (s *Station) Stop() {
	if !s.Running() {
		return
	}
	s.process.attentively(s.daemon.Stop)
	s.process.die()
	s.process.closeConnections()
	s.daemon, s.process = nil, nil
	synctest.Wait()
}

// Kill stops the daemon as kill -9 would, if it runs: nothing more is sent, and only what is on disk at this instant is left.
func (s *Station) Kill() {
	if !s.Running() {
		return
	}
	synctest.Wait()
	// Goroutines cannot be killed, so the daemon is cut off from the world and then stopped.
	s.process.die()
	for _, r := range s.receivers.All() {
		r.hangUp()
	}
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		s.daemon.Stop()
	}()
	// A request that hangs is broken off last, or a command sink would take over from it.
	synctest.Wait()
	s.process.closeConnections()
	<-stopped
	s.daemon, s.process = nil, nil
	synctest.Wait()
}

// Crash kills the daemon, and starts it again at once.
func (s *Station) Crash() {
	s.t.Helper()
	s.Kill()
	s.Start("")
}

// SetDiskFailing makes every write to the store fail, or work again. It outlasts a restart.
func (s *Station) SetDiskFailing(failing bool) { s.diskFailing.Store(failing) }

// Pass lets time pass, and everything happen that was due in it.
func (s *Station) Pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}
