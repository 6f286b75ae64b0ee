package service

import (
	"bytes"
	"fmt"
	"io"
	"sync/atomic"
	"time"
)

const maxWaitingLines = 1024

// Log is a writer that never waits, so that a stalled journal or terminal cannot stall an alert.
type Log struct {
	lines   chan []byte
	stop    chan struct{}
	done    chan struct{}
	dropped atomic.Uint64
}

// NewLog gives a log that writes to out.
func NewLog(out io.Writer) *Log {
	l := &Log{lines: make(chan []byte, maxWaitingLines), stop: make(chan struct{}), done: make(chan struct{})}
	go l.run(out)
	return l
}

// Write queues a line. If the queue is full, the line is dropped and counted.
func (l *Log) Write(line []byte) (int, error) {
	select {
	case l.lines <- bytes.Clone(line):
	default:
		l.dropped.Add(1)
	}
	return len(line), nil
}

func (l *Log) run(out io.Writer) {
	defer close(l.done)
	for {
		select {
		case line := <-l.lines:
			_, _ = out.Write(line) // there is nowhere left to report to
			if dropped := l.dropped.Swap(0); dropped > 0 {
				_, _ = fmt.Fprintf(out, "level=WARN msg=\"the log could not keep up\" lines_lost=%d\n", dropped)
			}
		case <-l.stop:
			if len(l.lines) == 0 {
				return
			}
		}
	}
}

// Close gives the waiting lines a second to be written.
func (l *Log) Close() {
	close(l.stop)
	select {
	case <-l.done:
	case <-time.After(time.Second):
	}
}
