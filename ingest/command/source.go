package command

import (
	"context"
	"sync"
	"time"

	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/child"
	"github.com/shorewatch/shorewatch/internal/base/sleep"
)

const (
	// startEvery keeps a program that prints a sentence and dies from filling the log and using up the processor.
	startEvery = 2 * time.Second
	// toleratedBytes leaves room for a banner. More, without a sentence, means the wrong form of output.
	toleratedBytes = 16 << 10
	readBytes      = 32 << 10
)

// source is an [ingest.Source] that runs a program.
type source struct {
	words []string
	// started is when the program was last started.
	started time.Time
}

// chunk is the result of one read. Its data is valid until the next chunk is taken.
type chunk struct {
	data []byte
	err  error
}

// Receive implements [ingest.Source].
func (s *source) Receive(ctx context.Context, link *ingest.Link) error {
	if !sleep.For(ctx, time.Until(s.started.Add(startEvery))) {
		return nil
	}
	s.started = time.Now()
	output, err := child.Open(s.words)
	if err != nil {
		return err
	}
	chunks := make(chan chunk)
	go readChunks(output, chunks)

	stream := link.NewStream()
	defer stream.Close()
	err = s.follow(ctx, link, stream, chunks)
	var stopping sync.WaitGroup
	stopping.Go(output.Close)
	for last := range chunks { // what it had printed may hold a distress
		stream.Write(last.data, time.Now())
	}
	stopping.Wait()
	return err
}

// follow decodes until the program ends, the input wants it started again, or ctx ends.
func (s *source) follow(ctx context.Context, link *ingest.Link, stream *ingest.Stream, chunks <-chan chunk) error {
	ticker := time.NewTicker(ingest.TickEvery)
	defer ticker.Stop()
	name, isOpen := child.Name(s.words), false
	fix := "have " + name + " print bare sentences, as AIS-catcher does with -n"
	for {
		var next chunk
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		case next = <-chunks:
		}
		now := time.Now()
		if len(next.data) > 0 {
			stream.Write(next.data, now)
		}
		stream.Tick(now)
		gotSentence := link.ReadRaw(now, len(next.data), toleratedBytes, fix)
		if next.err != nil {
			return next.err
		}
		if !isOpen && (gotSentence || now.Sub(s.started) >= child.StartTime) {
			isOpen = true
			link.Opened(name)
		}
		if !isOpen {
			continue
		}
		if err := link.Tick(now); err != nil {
			return err
		}
	}
}

func readChunks(output *child.Output, chunks chan<- chunk) {
	defer close(chunks)
	// The channel has no buffer, so one of these is free while the other is decoded.
	buffers := [2][]byte{make([]byte, readBytes), make([]byte, readBytes)}
	for turn := 0; ; turn = 1 - turn {
		n, err := output.Read(buffers[turn])
		chunks <- chunk{data: buffers[turn][:n], err: err}
		if err != nil {
			return
		}
	}
}
