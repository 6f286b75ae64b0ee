// Package logs runs saved logs through the daemon's decoder and classifier.
package logs

import (
	"errors"
	"io"
	"sync/atomic"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/textfile"
)

const readBytes = 64 << 10

// Tally is what has been read. Its atomic parts may be read at any time, the rest at the end.
type Tally struct {
	Sentences ingest.Counts
	// Bytes counts the files as they are stored, before any unzipping.
	Bytes atomic.Int64
	Messages
}

// Messages counts messages.
type Messages struct {
	Total, Invalid, Signals int
}

func (c *Messages) count(m *alert.Message) {
	if c.Total++; m.Signal.Level != alert.None {
		c.Signals++
	}
	if m.Sender.Identity.Problem != classify.NoProblem || m.Casualty.Identity.Problem != classify.NoProblem {
		c.Invalid++
	}
}

type countingReader struct {
	io.Reader
	count *atomic.Int64
}

func (r countingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.count.Add(int64(n))
	return n, err
}

// decode hands over each message of a log, and calls pause after each read for as long as that says to go on.
func decode(log io.Reader, tally *Tally, handle func(*ingest.Message), pause func() bool) error {
	text, err := textfile.Stream(countingReader{log, &tally.Bytes})
	if err != nil {
		return err
	}
	stream := ingest.NewDecoder("", &tally.Sentences, handle).NewStream()
	buffer := make([]byte, readBytes)
	for {
		n, err := text.Read(buffer)
		if stream.Write(buffer[:n], time.Time{}); err != nil {
			stream.Close()
		}
		if !pause() || errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// Each calls visit for each message of a log, in order.
func Each(log io.Reader, table *classify.Table, tally *Tally, visit func(*alert.Message)) error {
	var m alert.Message
	return decode(log, tally, func(decoded *ingest.Message) {
		m.Assess(decoded, table)
		tally.count(&m)
		visit(&m)
	}, func() bool { return true })
}
