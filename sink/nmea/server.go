package nmea

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"os"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/sink"
)

const (
	maxConsoles = 64
	// A console that is this far behind is dropped.
	maxBehindBytes = 1 << 20
	// The kernel would otherwise keep megabytes for each console that has stopped reading.
	socketBuffer = 128 << 10
	writeTimeout = 30 * time.Second
	flushTimeout = time.Second
)

// Server serves every console that connects. It waits for none of them.
type Server struct {
	Format
	Address string
	Logger  *slog.Logger

	listener net.Listener
	running  sync.WaitGroup

	mu       sync.Mutex
	consoles map[*console]bool
	dropped  uint64
	closing  bool
}

type console struct {
	conn *net.TCPConn
	wake chan struct{}
	// The server's lock guards these. Consoles share the text, so many slow ones cost no more than one.
	waiting net.Buffers
	behind  int
}

// Check implements [sink.Destination].
func (s *Server) Check(ctx context.Context) (time.Duration, error) {
	if s.listener == nil {
		config := net.ListenConfig{KeepAliveConfig: keepAlive, Control: limitUnacknowledged}
		listener, err := config.Listen(ctx, "tcp", s.Address)
		if err != nil {
			return 0, err
		}
		s.listener = listener
		s.running.Go(s.accept)
	}
	return time.Hour, nil
}

func (s *Server) accept() {
	for {
		conn, err := s.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		tcp, ok := conn.(*net.TCPConn)
		if !ok {
			time.Sleep(100 * time.Millisecond) // out of descriptors, for now
			continue
		}
		c := &console{conn: tcp, wake: make(chan struct{}, 1)}
		if s.admit(c) {
			s.running.Go(func() { s.serve(c) })
		} else {
			_ = conn.Close()
		}
	}
}

func (s *Server) admit(c *console) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closing || len(s.consoles) == maxConsoles {
		s.dropped++
		return false
	}
	if s.consoles == nil {
		s.consoles = map[*console]bool{}
	}
	s.consoles[c] = true
	return true
}

// serve takes the replay after the console was admitted, so no signal falls between the two.
func (s *Server) serve(c *console) {
	gone := make(chan struct{})
	go func() {
		defer close(gone)
		_, _ = io.Copy(io.Discard, c.conn) // only the end matters
	}()
	defer func() {
		s.mu.Lock()
		delete(s.consoles, c)
		s.mu.Unlock()
		_ = c.conn.Close()
		<-gone
	}()
	_ = c.conn.SetWriteBuffer(socketBuffer) // it only saves memory
	for text, last := (net.Buffers{s.replay()}), false; ; {
		_ = c.conn.SetWriteDeadline(time.Now().Add(writeTimeout)) // fails only when the write will
		if _, err := text.WriteTo(c.conn); err != nil || last {
			if os.IsTimeout(err) {
				s.mu.Lock()
				s.drop(c)
				s.mu.Unlock()
			}
			return
		}
		select {
		case <-c.wake:
		case <-gone:
			return
		}
		s.mu.Lock()
		text, c.waiting, c.behind, last = c.waiting, nil, 0, s.closing
		s.mu.Unlock()
	}
}

func (c *console) nudge() {
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

// SendBatch implements [sink.MessageDestination].
func (s *Server) SendBatch(ctx context.Context, batch *sink.Batch) error {
	if _, err := s.Check(ctx); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.consoles) == 0 {
		return nil
	}
	text := bytes.Clone(batch.Data)
	for c := range s.consoles {
		if c.behind <= maxBehindBytes {
			c.waiting, c.behind = append(c.waiting, text), c.behind+len(text)
			c.nudge()
			continue
		}
		s.drop(c)
	}
	return nil
}

// drop needs the server's lock.
func (s *Server) drop(c *console) {
	s.Logger.Warn("a console that does not keep up was dropped", "console", c.conn.RemoteAddr())
	s.dropped++
	delete(s.consoles, c)
	_ = c.conn.Close()
}

// Listeners implements [sink.Audience].
func (s *Server) Listeners() (connected int, dropped uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.consoles), s.dropped
}

// Close implements [sink.Destination]. The consoles get a moment to take what waits.
func (s *Server) Close() error {
	if s.listener == nil {
		return nil
	}
	err := s.listener.Close()
	s.mu.Lock()
	s.closing = true
	for c := range s.consoles {
		c.nudge()
		defer time.AfterFunc(flushTimeout, func() { _ = c.conn.Close() }).Stop()
	}
	s.mu.Unlock()
	s.running.Wait()
	return err
}
