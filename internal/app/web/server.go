// Package web serves the console, the API, health and metrics.
package web

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"sync"
	"time"

	toolkit "github.com/prometheus/exporter-toolkit/web"

	"github.com/shorewatch/shorewatch/internal/app/tiles"
	"github.com/shorewatch/shorewatch/internal/base/areas"
)

const (
	maxConnections = 256
	headerTimeout  = 5 * time.Second
	readTimeout    = 10 * time.Second
	writeTimeout   = time.Minute
	idleTimeout    = 2 * time.Minute
	mendedCheck    = time.Second
	shutdownWait   = time.Second
)

// Options are the server's settings.
type Options struct {
	Listen string
	// ConfigFile is exporter-toolkit's file of TLS settings and passwords.
	ConfigFile string
	// Hosts gives the names, besides this machine's own, under which the server may be asked.
	Hosts func() []string
	// Viewers gives the users who may only look.
	Viewers func() []string
	// Chart gives the present source of the chart's tiles.
	Chart func() tiles.Source
	// Areas gives the present areas.
	Areas   func() []areas.Area
	Metrics http.Handler
	Events  *Broadcast
	Logger  *slog.Logger
	// Now dates the operators' actions.
	Now func() time.Time
	// Bind is nil for the real network.
	Bind func(network, address string) (net.Listener, error)
}

// Server is a bound port, which answers once Serve has been called.
type Server struct {
	options   Options
	listener  net.Listener
	http      *http.Server
	guard     *guard
	done      chan struct{} // nil until Serve
	closing   chan struct{}
	closeOnce sync.Once

	mu sync.Mutex
	// waitingSince holds every connection, with the zero time while it is being answered.
	waitingSince map[net.Conn]time.Time
}

// Listen binds the port.
func Listen(options Options) (*Server, error) {
	bind := options.Bind
	if bind == nil {
		bind = net.Listen
	}
	listener, err := bind("tcp", options.Listen)
	if err != nil {
		return nil, fmt.Errorf("cannot serve HTTP (%w): stop what holds the port, or choose another with --listen", err)
	}
	s := &Server{options: options, listener: listener, guard: newGuard(options, listener.Addr()), waitingSince: map[net.Conn]time.Time{}}
	s.http = &http.Server{
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       readTimeout,
		WriteTimeout:      writeTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    16 << 10,
		ConnState:         s.track,
		ErrorLog:          slog.NewLogLogger(options.Logger.Handler(), slog.LevelDebug),
	}
	return s, nil
}

// URL gives the console's address.
func (s *Server) URL() string {
	address := url.URL{Scheme: "http", Host: s.listener.Addr().String()}
	if s.guard.settings().usesTLS() {
		address.Scheme = "https"
	}
	return address.String()
}

// Serve starts answering.
func (s *Server) Serve(backend Backend) {
	s.done, s.closing = make(chan struct{}), make(chan struct{})
	s.http.Handler = s.guard.wrap(s.guard.byRole(backend))
	if s.guard.restricted() {
		s.options.Logger.Warn(restrictedReason)
	}
	go func() {
		defer close(s.done)
		if !s.awaitValidConfigFile() {
			_ = s.listener.Close()
			return
		}
		quiet := slog.New(errorsOnly{s.options.Logger.Handler()})
		err := toolkit.Serve(s.listener, s.http, &toolkit.FlagConfig{WebConfigFile: &s.options.ConfigFile}, quiet)
		if !errors.Is(err, http.ErrServerClosed) {
			s.options.Logger.Error("the HTTP server has stopped", "reason", err)
			_ = s.listener.Close() // so that clients are refused rather than left waiting
		}
	}()
}

// awaitValidConfigFile waits until the file of passwords can be used, and gives false if the server is closed first.
// Only a station that has fallen back on its last configuration starts with a bad one.
func (s *Server) awaitValidConfigFile() bool {
	for toolkit.Validate(s.options.ConfigFile) != nil {
		select {
		case <-time.After(mendedCheck):
		case <-s.closing:
			return false
		}
	}
	return true
}

// errorsOnly hides the toolkit's greeting, which the daemon's own line repeats.
type errorsOnly struct{ slog.Handler }

func (errorsOnly) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelError }

// track closes the connection that has idled longest when there are too many, so idlers cannot lock an operator out.
func (s *Server) track(conn net.Conn, state http.ConnState) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, known := s.waitingSince[conn]; !known && state != http.StateNew {
		return
	}
	switch state {
	case http.StateNew, http.StateIdle:
		s.waitingSince[conn] = time.Now()
	case http.StateActive:
		s.waitingSince[conn] = time.Time{}
	default:
		delete(s.waitingSince, conn)
	}
	if len(s.waitingSince) <= maxConnections {
		return
	}
	idlest := conn
	for other, since := range s.waitingSince {
		if !since.IsZero() && since.Before(s.waitingSince[idlest]) {
			idlest = other
		}
	}
	delete(s.waitingSince, idlest)
	go idlest.Close() // closing TLS writes, which could wait
}

// Close stops the server, whether or not it has served.
func (s *Server) Close() {
	if s.done == nil {
		_ = s.listener.Close()
		return
	}
	s.closeOnce.Do(func() { close(s.closing) })
	s.options.Events.close()
	ctx, cancel := context.WithTimeout(context.Background(), shutdownWait)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close()
	}
	<-s.done
}
