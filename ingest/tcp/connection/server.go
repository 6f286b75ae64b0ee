package connection

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/shorewatch/shorewatch/ingest/internal/listen"
	"github.com/shorewatch/shorewatch/ingest/transport"
)

const (
	maxConnections   = 256
	connectionBuffer = 8 << 10
	// acceptPause gives a passing fault, such as a lack of file descriptors, time to clear.
	acceptPause = 100 * time.Millisecond
)

// peer is one connection. Its own goroutine only reads; the input's goroutine does the rest.
type peer struct {
	conn    net.Conn
	address netip.Addr
	stream  transport.Sender
	// decoded tells the reading goroutine that its buffer is free again.
	decoded chan struct{}
	// lastHeard is when it connected or last gave a sentence.
	lastHeard time.Time
	opening   opening
	refused   bool
}

// peerRead is what a connection gave. Without data, the connection has ended.
type peerRead struct {
	peer *peer
	data []byte
}

// session is a listening socket's connections, for as long as it is open.
type session struct {
	link  transport.Link
	reads chan peerRead
	// peers holds those that count towards the limit, and readers is the number of goroutines that still run.
	peers   []*peer
	readers int
}

// Serve reads whoever connects to an address, until ctx ends.
func Serve(ctx context.Context, link transport.Link, address string) error {
	config := net.ListenConfig{KeepAliveConfig: keepAlive}
	listener, err := config.Listen(ctx, "tcp", address)
	if err != nil {
		return listen.Explain(err, address)
	}
	link.Opened(listener.Addr().String())
	accepted := make(chan net.Conn)
	go accept(listener, accepted, link)

	s := &session{link: link, reads: make(chan peerRead)}
	ticker := time.NewTicker(transport.TickEvery)
	defer ticker.Stop()
	for {
		select {
		case conn := <-accepted:
			s.admit(conn)
		case read := <-s.reads:
			s.take(read)
		case <-ticker.C:
			s.tick(time.Now())
		case <-ctx.Done():
			_ = listener.Close()
			for conn := range accepted {
				s.admit(conn)
			}
			s.drain()
			return nil
		}
	}
}

// accept passes connections on until the listener is closed.
func accept(listener net.Listener, accepted chan<- net.Conn, link transport.Link) {
	defer close(accepted)
	for {
		conn, err := listener.Accept()
		switch {
		case err == nil:
			accepted <- conn
		case errors.Is(err, net.ErrClosed):
			return
		default:
			link.Notice(fmt.Sprintf("a connection could not be taken: %v", err))
			time.Sleep(acceptPause)
		}
	}
}

func (s *session) admit(conn net.Conn) {
	var address netip.Addr
	if remote, ok := conn.RemoteAddr().(*net.TCPAddr); ok {
		address = remote.AddrPort().Addr().Unmap().WithZone("")
	}
	if !s.link.Allows(address, "connections") {
		_ = conn.Close()
		return
	}
	if len(s.peers) == maxConnections {
		s.link.Notice(fmt.Sprintf("more than %d connections, so the quietest are closed: "+
			"set allow, or spread the senders over several inputs", maxConnections))
		s.link.Dropped(1)
		s.disconnect(s.mostExpendable())
	}
	p := &peer{conn: conn, address: address, stream: s.link.NewSender(), decoded: make(chan struct{}, 1), lastHeard: time.Now()}
	s.peers = append(s.peers, p)
	s.readers++
	go p.read(s.reads)
}

// mostExpendable gives the quietest connection of the address that has the most.
// Silence alone would not do: a DSC radio is quiet for days, and must outlast a forwarder that leaks connections.
func (s *session) mostExpendable() *peer {
	held := map[netip.Addr]int{}
	for _, p := range s.peers {
		held[p.address]++
	}
	return slices.MaxFunc(s.peers, func(a, b *peer) int {
		if more := held[a.address] - held[b.address]; more != 0 {
			return more
		}
		return b.lastHeard.Compare(a.lastHeard)
	})
}

// disconnect ends a connection. Its goroutine then reports the end as usual.
func (s *session) disconnect(p *peer) {
	_ = p.conn.Close()
	s.peers = slices.DeleteFunc(s.peers, func(other *peer) bool { return other == p })
}

func (p *peer) read(reads chan<- peerRead) {
	buffer := make([]byte, connectionBuffer)
	for {
		n, err := p.conn.Read(buffer)
		if n > 0 {
			reads <- peerRead{peer: p, data: buffer[:n]}
			<-p.decoded
		}
		if err != nil {
			reads <- peerRead{peer: p}
			return
		}
	}
}

func (s *session) take(read peerRead) {
	p, now := read.peer, time.Now()
	if read.data == nil {
		_ = s.link.Tick(now) // so that a last line without its end gets the present time
		p.stream.Close()
		s.link.Received(now, 0)
		s.disconnect(p)
		s.readers--
		return
	}
	// Any web page can make a browser send text to a port, even to one on loopback.
	if !p.refused && p.opening.isHTTP(read.data) {
		s.link.Notice("an HTTP request was refused: set the sender to plain TCP")
		s.link.CountUnframed()
		s.disconnect(p)
		p.refused = true
	}
	// The list may have changed since it connected.
	if !p.refused && !s.link.Allows(p.address, "connections") {
		s.disconnect(p)
		p.refused = true
	}
	if !p.refused {
		p.stream.Write(read.data, now)
		if s.link.Received(now, len(read.data)) {
			p.lastHeard = now
		}
	}
	p.decoded <- struct{}{}
}

func (s *session) tick(now time.Time) {
	for _, p := range s.peers {
		p.stream.Tick(now)
	}
	// Silence shows in the status. Reopening would only cut off the senders.
	_ = s.link.Tick(now)
}

// drain decodes what has arrived already, and waits for every connection's goroutine.
func (s *session) drain() {
	end := time.Now().Add(listen.DrainLimit)
	for s.readers > 0 {
		select {
		case read := <-s.reads:
			s.take(read)
			if time.Now().Before(end) {
				continue
			}
		case <-time.After(listen.DrainQuiet):
		}
		for len(s.peers) > 0 {
			s.disconnect(s.peers[0])
		}
	}
}
