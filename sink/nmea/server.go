package nmea

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"net"
	"os"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/internal/delivery"
	"github.com/shorewatch/shorewatch/sink"
	"github.com/shorewatch/shorewatch/sink/internal/stream"
)

const (
	maxPlotters = 64
	// A plotter that is this far behind is dropped.
	maxBehindBytes = 1 << 20
	// The kernel would otherwise keep megabytes for each plotter that has stopped reading.
	socketBuffer = 128 << 10
	writeTimeout = 30 * time.Second
	flushTimeout = time.Second
)

var _ sink.Audience = (*Server)(nil)

// Server serves every plotter that connects. A slow one never delays the others.
type Server struct {
	Format
	Address string
	Logger  *slog.Logger

	listener net.Listener
	running  sync.WaitGroup

	mu       sync.Mutex
	plotters map[*plotter]bool
	dropped  uint64
	closing  bool
}

type plotter struct {
	conn *net.TCPConn
	wake chan struct{}
	// The server's lock guards these. Plotters share each batch, so many slow ones take no more memory than one.
	waiting net.Buffers
	behind  int // bytes in waiting
}

// Check implements [sink.Destination].
func (s *Server) Check(ctx context.Context) (time.Duration, error) {
	if s.listener == nil {
		listener, err := stream.Listen(ctx, s.Address)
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
			time.Sleep(100 * time.Millisecond) // Accept failed, probably for lack of file descriptors
			continue
		}
		p := &plotter{conn: tcp, wake: make(chan struct{}, 1)}
		if s.admit(p) {
			s.running.Go(func() { s.serve(p) })
		} else {
			_ = conn.Close()
		}
	}
}

func (s *Server) admit(p *plotter) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closing || len(s.plotters) == maxPlotters {
		s.dropped++
		return false
	}
	if s.plotters == nil {
		s.plotters = map[*plotter]bool{}
	}
	s.plotters[p] = true
	return true
}

// serve sends the replay, and then each batch. The replay is taken after the
// plotter was admitted, so a signal that arrives meanwhile is in one or the other.
func (s *Server) serve(p *plotter) {
	watched := stream.New(p.conn)
	defer func() {
		s.mu.Lock()
		delete(s.plotters, p)
		s.mu.Unlock()
		_ = watched.Close()
	}()
	_ = p.conn.SetWriteBuffer(socketBuffer) // it only saves memory
	text := net.Buffers{s.replay()}
	isLastWrite := false
	for {
		_ = p.conn.SetWriteDeadline(time.Now().Add(writeTimeout)) // fails only when the write will
		_, err := text.WriteTo(p.conn)
		if os.IsTimeout(err) {
			s.mu.Lock()
			s.drop(p)
			s.mu.Unlock()
		}
		if err != nil || isLastWrite {
			return
		}
		select {
		case <-p.wake:
		case <-watched.Ended():
			return
		}
		s.mu.Lock()
		text = p.waiting
		p.waiting = nil
		p.behind = 0
		isLastWrite = s.closing
		s.mu.Unlock()
	}
}

// SendBatch implements [sink.MessageDestination].
func (s *Server) SendBatch(ctx context.Context, batch *sink.Batch) error {
	if _, err := s.Check(ctx); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.plotters) == 0 {
		return nil
	}
	text := bytes.Clone(batch.Data)
	for p := range s.plotters {
		if p.behind > maxBehindBytes {
			s.drop(p)
			continue
		}
		p.waiting = append(p.waiting, text)
		p.behind += len(text)
		delivery.Wake(p.wake)
	}
	return nil
}

// drop disconnects a plotter that is too slow. The caller holds the server's lock.
func (s *Server) drop(p *plotter) {
	s.Logger.Warn("a plotter that does not keep up was dropped", "plotter", p.conn.RemoteAddr())
	s.dropped++
	delete(s.plotters, p)
	_ = p.conn.Close()
}

// Listeners implements [sink.Audience].
func (s *Server) Listeners() (connected int, dropped uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.plotters), s.dropped
}

// Close implements [sink.Destination]. Each plotter gets flushTimeout to take what is waiting for it.
func (s *Server) Close() error {
	if s.listener == nil {
		return nil
	}
	err := s.listener.Close()
	s.mu.Lock()
	s.closing = true
	for p := range s.plotters {
		delivery.Wake(p.wake)
		cutOff := time.AfterFunc(flushTimeout, func() { _ = p.conn.Close() })
		defer cutOff.Stop()
	}
	s.mu.Unlock()
	s.running.Wait()
	return err
}
