package logs

import (
	"cmp"
	"io"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
)

// Framing is sequential and takes nearly half of the work, so more workers than this would only wait.
const maxWorkers = 4

// batch is the messages of one read, on their way through a worker to the writer.
type batch struct {
	messages []ingest.Message
	arena    []byte
	lines    []byte
	counted  Messages
	encoded  chan struct{}
}

// WriteJSON writes the messages, or only the flagged ones, as JSON lines in input order.
// One goroutine frames, while others classify and encode.
func (r *Reader) WriteJSON(out io.Writer, paths []string, flaggedOnly bool) error {
	workers := min(runtime.GOMAXPROCS(0), maxWorkers)
	depth := workers + 3
	free := make(chan *batch, depth)
	toEncode := make(chan *batch, depth)
	toWrite := make(chan *batch, depth) // in input order; the writer waits for each to be encoded
	for range depth {
		free <- &batch{ // with room for a read of ordinary traffic
			messages: make([]ingest.Message, 0, readBytes/40),
			arena:    make([]byte, 0, 2*readBytes),
			lines:    make([]byte, 0, 10*readBytes),
			encoded:  make(chan struct{}, 1),
		}
	}
	var running sync.WaitGroup
	for range workers {
		running.Go(func() {
			for b := range toEncode {
				b.encode(r.Table, flaggedOnly)
			}
		})
	}
	var writeErr error
	var failed atomic.Bool
	running.Go(func() {
		for b := range toWrite {
			<-b.encoded
			if writeErr == nil && len(b.lines) > 0 {
				_, writeErr = out.Write(b.lines)
				failed.Store(writeErr != nil)
			}
			r.Tally.add(b.counted)
			b.messages, b.arena = b.messages[:0], b.arena[:0]
			free <- b
		}
	})

	filling := <-free
	r.handle = func(m *ingest.Message) {
		filling.messages = append(filling.messages, *m)
		filling.arena = filling.messages[len(filling.messages)-1].MoveTo(filling.arena)
	}
	r.afterRead = func() bool {
		if len(filling.messages) > 0 {
			toWrite <- filling
			toEncode <- filling
			filling = <-free
		}
		return !failed.Load()
	}
	readErr := r.readPaths(paths)
	close(toEncode)
	close(toWrite)
	running.Wait()
	return cmp.Or(writeErr, readErr)
}

func (b *batch) encode(table *classify.Table, flaggedOnly bool) {
	var m alert.Message
	lines, counted := b.lines[:0], Messages{}
	for i := range b.messages {
		m.Assess(&b.messages[i], table)
		counted.count(&m)
		if !flaggedOnly || m.Flagged() {
			lines = append(m.AppendJSON(lines), '\n')
		}
	}
	b.lines, b.counted = lines, counted
	b.encoded <- struct{}{}
}
