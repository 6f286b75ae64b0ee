// Package jsonl writes messages or events as JSON lines, to a rotated file or a stream.
package jsonl

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"os"
	"sync"
	"time"

	"gopkg.in/natefinch/lumberjack.v2"

	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/sink"
)

// BatchBytes is the batch size for a file. It is large, so that a backlog is
// seldom left for a signal to overtake, and the lines stay in order.
const BatchBytes = 256 << 10

const checkEvery = 5 * time.Second

// File is where lines go.
type File struct {
	Path string
	// MaxMegabytes is the size at which the file is rotated, and Keep how many rotated ones stay.
	MaxMegabytes, Keep int
}

// Writer is a [sink.MessageDestination] and a [sink.EventDestination].
type Writer struct {
	file   File
	out    io.Writer
	closer io.Closer
	// lastFile is the file that was last found at the path.
	lastFile os.FileInfo
	// cutLine is the rest of a line that a full disk cut off. It is written before anything else.
	cutLine []byte
}

// New gives a writer to a file, which it opens when first needed.
func New(file File) *Writer { return &Writer{file: file} }

// NewStream gives a writer to something that is open already, such as standard output.
func NewStream(out io.Writer) *Writer { return &Writer{out: out} }

// rotators are reused because each starts a goroutine that nothing can stop, which reloads would pile up.
var rotators sync.Map // File to *lumberjack.Logger

func (w *Writer) open() error {
	info, statErr := os.Stat(w.file.Path)
	exists := statErr == nil
	if exists && !info.Mode().IsRegular() {
		// A device or a pipe is opened directly, because rotation would rename it.
		file, err := os.OpenFile(w.file.Path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		w.out, w.closer = file, file
		return nil
	}
	w.cutLine = nil
	if exists && !endsInLineEnd(w.file.Path, info.Size()) {
		w.cutLine = []byte("\n")
	}
	fresh := &lumberjack.Logger{Filename: w.file.Path, MaxSize: w.file.MaxMegabytes, MaxBackups: w.file.Keep}
	kept, _ := rotators.LoadOrStore(w.file, fresh)
	rotator, _ := kept.(*lumberjack.Logger)
	w.out, w.closer = rotator, rotator
	return nil
}

// endsInLineEnd is false if the file ends in half a line, as it can after a power cut.
func endsInLineEnd(path string, size int64) bool {
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	defer file.Close()
	var last [1]byte
	_, err = file.ReadAt(last[:], size-1)
	return err != nil || last[0] == '\n'
}

func (w *Writer) write(lines []byte) error {
	if w.out == nil {
		if err := w.open(); err != nil {
			return err
		}
	}
	if len(w.cutLine) > 0 {
		n, err := w.out.Write(w.cutLine)
		w.cutLine = w.cutLine[n:]
		if err != nil {
			return err
		}
	}
	n, err := w.out.Write(lines)
	if err != nil && n > 0 && lines[n-1] != '\n' {
		unwritten := lines[n:]
		w.cutLine = bytes.Clone(unwritten[:bytes.IndexByte(unwritten, '\n')+1])
	}
	return err
}

// Encode implements [sink.MessageDestination].
func (*Writer) Encode(dst []byte, m *alert.Message) []byte { return append(m.AppendJSON(dst), '\n') }

// SendBatch implements [sink.MessageDestination].
func (w *Writer) SendBatch(_ context.Context, batch *sink.Batch) error { return w.write(batch.Data) }

// SendEvent implements [sink.EventDestination]. The event is on disk when it returns.
func (w *Writer) SendEvent(_ context.Context, event *alert.Event) error {
	line, err := json.Marshal(event)
	if err != nil {
		return err
	}
	w.followPath()
	if err := w.write(append(line, '\n')); err != nil {
		return err
	}
	if _, isRegularFile := w.out.(*lumberjack.Logger); !isRegularFile {
		return nil
	}
	// The rotator cannot sync, so the file is synced through a second descriptor.
	file, err := os.OpenFile(w.file.Path, os.O_WRONLY, 0)
	if err != nil {
		_ = w.Close() // the file was moved away, so the next attempt makes a new one
		return err
	}
	defer file.Close()
	return file.Sync()
}

// followPath closes a file that was moved, deleted or replaced, so that the next write goes to the path.
func (w *Writer) followPath() {
	if w.file.Path == "" {
		return
	}
	info, err := os.Stat(w.file.Path)
	if err != nil || (info.Mode().IsRegular() && !os.SameFile(info, w.lastFile)) {
		_ = w.Close() // nothing is buffered
	}
	w.lastFile = info
}

// Check implements [sink.Destination].
func (w *Writer) Check(context.Context) (time.Duration, error) {
	if w.file.Path == "" {
		return time.Hour, nil
	}
	w.followPath()
	return checkEvery, w.write(nil)
}

// Close implements [sink.Destination].
func (w *Writer) Close() error {
	closer := w.closer
	if closer == nil {
		return nil
	}
	w.out, w.closer = nil, nil
	return closer.Close()
}
