package pagetest

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"sync"
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

// Network is where a fake listens.
type Network interface {
	Listen(testing.TB) net.Listener
}

// Serve answers HTTP on a network until the test ends, and gives the URL.
func Serve(t testing.TB, network Network, handler http.Handler) (url string) {
	listener, server := network.Listen(t), &http.Server{Handler: handler}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	return "http://" + listener.Addr().String()
}

// Loopback is the real network, for tests of the built program.
type Loopback struct{}

// Listen implements [Network].
func (Loopback) Listen(testing.TB) net.Listener {
	return testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
}

// Memory is a network of pipes, on which time can be faked. Nothing else can be reached from it. The zero value is ready.
type Memory struct {
	mu        sync.Mutex
	listeners map[string]*pipeListener
}

// Listen implements [Network].
func (m *Memory) Listen(testing.TB) net.Listener {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.listeners == nil {
		m.listeners = map[string]*pipeListener{}
	}
	address := &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 1000 + len(m.listeners)}
	listener := &pipeListener{address: address, conns: make(chan net.Conn), closed: make(chan struct{})}
	m.listeners[address.String()] = listener
	return listener
}

// Dial connects to one of the network's listeners.
func (m *Memory) Dial(ctx context.Context, _, address string) (net.Conn, error) {
	m.mu.Lock()
	listener := m.listeners[address]
	m.mu.Unlock()
	if listener == nil {
		return nil, fmt.Errorf("dial %s: connection refused", address)
	}
	near, far := Pipe()
	select {
	case listener.conns <- far:
		return near, nil
	case <-listener.closed:
		return nil, fmt.Errorf("dial %s: connection refused", address)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

type pipeListener struct {
	address net.Addr
	conns   chan net.Conn
	closed  chan struct{}
	closing sync.Once
}

func (l *pipeListener) Addr() net.Addr { return l.address }

func (l *pipeListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *pipeListener) Close() error {
	l.closing.Do(func() { close(l.closed) })
	return nil
}
