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

// batch is the messages of one read, on their way to a worker.
type batch struct {
	messages []ingest.Message
	arena    []byte
	// The batch may be written once turn is closed, and closes written for the next.
	turn, written chan struct{}
}

// WriteJSON writes the messages, or only the flagged ones, as JSON lines in input order.
// One goroutine frames, while others classify, encode and write.
func (r *Reader) WriteJSON(out io.Writer, paths []string, flaggedOnly bool) error {
	workers := min(runtime.GOMAXPROCS(0), maxWorkers)
	depth := workers + 3
	free, toEncode := make(chan *batch, depth), make(chan *batch, depth)
	for range depth {
		free <- &batch{ // with room for a read of ordinary traffic
			messages: make([]ingest.Message, 0, readBytes/40),
			arena:    make([]byte, 0, 2*readBytes),
		}
	}
	var writeErr error
	var failed atomic.Bool
	var running sync.WaitGroup
	for range workers {
		running.Go(func() {
			// Each worker reuses one buffer, so that its text stays in the processor's cache.
			lines := make([]byte, 0, 10*readBytes)
			for b := range toEncode {
				var counted Messages
				lines, counted = b.encode(lines[:0], r.Table, flaggedOnly)
				<-b.turn
				if writeErr == nil && len(lines) > 0 {
					_, writeErr = out.Write(lines)
					failed.Store(writeErr != nil)
				}
				r.Tally.add(counted)
				close(b.written)
				b.messages, b.arena = b.messages[:0], b.arena[:0]
				free <- b
			}
		})
	}

	filling := <-free
	lastWritten := make(chan struct{})
	close(lastWritten)
	r.handle = func(m *ingest.Message) {
		filling.messages = append(filling.messages, *m)
		filling.arena = filling.messages[len(filling.messages)-1].MoveTo(filling.arena)
	}
	r.afterRead = func() bool {
		if len(filling.messages) > 0 {
			filling.turn = lastWritten
			filling.written = make(chan struct{})
			lastWritten = filling.written
			toEncode <- filling
			filling = <-free
		}
		return !failed.Load()
	}
	readErr := r.readPaths(paths)
	close(toEncode)
	running.Wait()
	return cmp.Or(writeErr, readErr)
}

func (b *batch) encode(lines []byte, table *classify.Table, flaggedOnly bool) ([]byte, Messages) {
	var m alert.Message
	var counted Messages
	for i := range b.messages {
		m.Assess(&b.messages[i], table)
		counted.count(&m)
		if !flaggedOnly || m.Flagged() {
			lines = append(m.AppendJSON(lines), '\n')
		}
	}
	return lines, counted
}
