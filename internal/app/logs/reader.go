// Package logs runs saved logs through the daemon's decoder and classifier.
package logs

import (
	"io"
	"io/fs"
	"time"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/alert"
	"github.com/shorewatch/shorewatch/ingest"
	"github.com/shorewatch/shorewatch/internal/base/linetime"
	"github.com/shorewatch/shorewatch/internal/base/textfile"
)

const (
	readBytes = 64 << 10
	// lookAheadBytes of a log are read twice: first to learn how its times are written, and then to decode it.
	lookAheadBytes = 16 << 10
)

// Reader reads files, folders and archives of logs. A file that cannot be read does not cost the others.
type Reader struct {
	Table     *classify.Table
	DateOrder linetime.Order
	// Now, if set, rules out numbers that would be times far in the future.
	Now time.Time
	// Stdin is read for the path "-".
	Stdin io.Reader
	// Output, if set, is the file being written. It is not read when a folder holds it.
	Output fs.FileInfo
	// NextLog, if set, is called before each log.
	NextLog func()

	Tally Tally

	// workClock, if set, stands in for the processor's time, so that no test depends on the computer's speed.
	workClock func() time.Duration

	handle func(*ingest.Message)
	// afterRead says whether to go on.
	afterRead func() bool
	stopped   bool
	buffer    []byte
	logsFound int
	faults    faults
}

// Each calls visit for each message, in order.
func (r *Reader) Each(paths []string, visit func(*alert.Message)) error {
	var m alert.Message
	r.handle = func(decoded *ingest.Message) {
		m.Assess(decoded, r.Table)
		r.Tally.count(&m)
		visit(&m)
	}
	r.afterRead = func() bool { return true }
	return r.readPaths(paths)
}

// readText reads a file of no special kind. Even a packet capture may hold sentences,
// so the file is decoded first, and only then judged to be a log or not.
func (r *Reader) readText(f *file) error {
	before := r.Tally.sentenceCounts()
	text, err := textfile.Stream(f.data)
	if err != nil {
		return err
	}
	unread := misreadings{tally: &r.Tally, before: before}
	start, err := r.decode(asLines(text), unread.add)
	if len(start) > 0 && err == nil && !holdsSentences(start, r.Tally.evidenceSince(before)) {
		r.Tally.restore(before) // a photograph's bytes must not count as rejected sentences
		return notALog(f.name, start)
	}
	r.logsFound++
	if err == nil { // a fault is told anyway
		unread.sumUp(f.name)
	}
	return err
}

// decode hands over each message of one log in UTF-8, and gives the log's first bytes.
func (r *Reader) decode(text io.Reader, notUnderstood func(line []byte)) (start []byte, err error) {
	if r.NextLog != nil {
		r.NextLog()
	}
	if r.buffer == nil {
		r.buffer = make([]byte, readBytes)
	}
	stream := r.newStream(&r.Tally.Sentences, r.handle)
	stream.NotUnderstood = notUnderstood
	for err == nil && !r.stopped {
		var n int
		n, err = text.Read(r.buffer)
		data := r.buffer[:n]
		if len(start) == 0 {
			r.lookAhead(stream, data[:min(n, lookAheadBytes)])
		}
		start = append(start, data[:min(n, describeBytes-len(start))]...)
		stream.Write(data, time.Time{})
		if err != nil {
			stream.Close()
		}
		r.stopped = !r.afterRead()
	}
	r.Tally.addDoubts(stream.Times().Doubts)
	r.Tally.NoZone += stream.Times().NoZone
	return start, ignoreEOF(err)
}

func (r *Reader) newStream(counts *ingest.Counts, handle func(*ingest.Message)) *ingest.Stream {
	stream := ingest.NewDecoder("", counts, handle).NewStream()
	stream.Times().Order = r.DateOrder
	// A computer without a battery may not know the date yet.
	if r.Now.Year() >= 2026 {
		stream.Times().NotAfter = r.Now.AddDate(1, 0, 0)
	}
	return stream
}

// lookAhead reads the start of a log on trial, so that stream knows how its times are written.
func (r *Reader) lookAhead(stream *ingest.Stream, data []byte) {
	ahead := r.newStream(new(ingest.Counts), func(*ingest.Message) {})
	ahead.Write(data, time.Time{})
	if len(data) < lookAheadBytes {
		ahead.Close() // the last line may have no end
	}
	stream.Times().Learn(ahead.Times())
}
