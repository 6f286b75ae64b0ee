package logs

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"

	"github.com/shorewatch/shorewatch/ingest/audio"
)

const (
	// headBytes of a file decide its kind.
	headBytes = 512
	// maxLayers of compression and archives may be inside each other. A zip of .tar.gz files has three.
	maxLayers = 5
	// maxWindow is the most memory that a compressed file may ask for. xz -9 needs 64 MiB, and zstd --long 128.
	maxWindow = 128 << 20
	// A file may unpack to unpackedAllowance, plus maxExpansion times its own size. Real logs shrink 3 to 30 times.
	unpackedAllowance = 1 << 30
	maxExpansion      = 1000
)

// kind is a kind of file that is more than text. To read another, add a row to kinds.
type kind struct {
	// matches is given the file's first headBytes, or fewer.
	matches func(head []byte) bool
	// read passes what is inside to Reader.read. If it makes sentences itself,
	// it passes them to Reader.decode, and counts the file in logsFound.
	read func(*Reader, *file) error
}

func kinds() []kind {
	return []kind{
		{matches: isTar, read: (*Reader).readTar},
		{matches: startsWith("PK\x03\x04", "PK\x05\x06"), read: (*Reader).readZip},
		{matches: startsWith("\x1f\x8b"), read: compressed(openGzip)},
		{matches: startsWith("\xfd7zXZ\x00"), read: compressed(openXZ)},
		{matches: isBzip2, read: compressed(openBzip2)},
		// pzstd starts with a skippable frame.
		{matches: startsWith("\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"), read: compressed(openZstd)},
		{matches: audio.IsRecording, read: (*Reader).readRecording},
	}
}

// file is a file on disk, standard input, or something inside another file.
type file struct {
	name string
	data *bufio.Reader
	// onDisk is set if data is a regular file, which can be read in any order.
	onDisk *os.File
	layers int
	budget *budget
}

// read reads a file according to its content. Its name decides nothing.
func (r *Reader) read(f *file) error {
	if f.layers > maxLayers {
		return fmt.Errorf("it is packed more than %d times over", maxLayers)
	}
	head := peekHead(f.data)
	for _, k := range kinds() {
		if k.matches(head) {
			return k.read(r, f)
		}
	}
	return r.readText(f)
}

// peekHead stops at a line of text, so that a live feed on standard input is not kept waiting.
// An error comes again with the next read.
func peekHead(data *bufio.Reader) []byte {
	for {
		head, _ := data.Peek(min(data.Buffered(), headBytes))
		isLine := len(head) > 12 && bytes.ContainsAny(head, "\r\n") && bytes.IndexByte(head, 0) < 0
		if isLine || len(head) == headBytes {
			return head
		}
		if longer, err := data.Peek(len(head) + 1); err != nil {
			return longer
		}
	}
}

func startsWith(magics ...string) func([]byte) bool {
	return func(head []byte) bool {
		for _, magic := range magics {
			if bytes.HasPrefix(head, []byte(magic)) {
				return true
			}
		}
		return false
	}
}

func isBzip2(head []byte) bool {
	return len(head) > 4 && string(head[:3]) == "BZh" && startsWith("1AY&SY", "\x17\x72\x45\x38")(head[4:])
}

type decompressor func(io.Reader) (io.ReadCloser, error)

func compressed(open decompressor) func(*Reader, *file) error {
	return func(r *Reader, f *file) error {
		unpacked, err := open(f.data)
		if err != nil {
			return err
		}
		defer unpacked.Close()
		return r.read(f.inner(f.name, unpacked))
	}
}

func openGzip(packed io.Reader) (io.ReadCloser, error) { return gzip.NewReader(packed) }

func openBzip2(packed io.Reader) (io.ReadCloser, error) {
	return io.NopCloser(bzip2.NewReader(packed)), nil
}

func openXZ(packed io.Reader) (io.ReadCloser, error) {
	unpacked, err := xz.NewReader(packed, maxWindow)
	return io.NopCloser(unpacked), err
}

func openZstd(packed io.Reader) (io.ReadCloser, error) {
	unpacked, err := zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(maxWindow))
	if err != nil {
		return nil, err
	}
	return unpacked.IOReadCloser(), nil
}

// explain puts the decompressors' errors in a user's words.
func explain(err error) error {
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("it is cut short (%w)", err)
	case errors.Is(err, xz.ErrBuf):
		return fmt.Errorf("it is cut short or damaged (%w)", err)
	case errors.Is(err, xz.ErrMemlimit), errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("it needs more than %d MiB of memory to unpack; unpack it first", maxWindow>>20)
	}
	return err
}

// budget bounds the work that one stored file can cause, all its layers together.
type budget struct {
	stored, unpacked int64
	members          int
}

var errTooLarge = fmt.Errorf("it unpacks to more than %d GiB and %d times its size; unpack it first", unpackedAllowance>>30, maxExpansion)

func (b *budget) check() error {
	if b.unpacked > unpackedAllowance+maxExpansion*b.stored {
		return errTooLarge
	}
	return nil
}

// inner gives a file that was unpacked from f.
func (f *file) inner(name string, data io.Reader) *file {
	counted := &countingReader{from: data, count: func(n int64) error {
		f.budget.unpacked += n
		return f.budget.check()
	}}
	return &file{name: name, data: bufio.NewReader(counted), layers: f.layers + 1, budget: f.budget}
}

// countingReader repeats its first error, so that a look at a file's head loses none.
type countingReader struct {
	from  io.Reader
	count func(int64) error
	err   error
}

func (c *countingReader) Read(p []byte) (n int, err error) {
	if c.err != nil {
		return 0, c.err
	}
	n, c.err = c.from.Read(p)
	if err := c.count(int64(n)); err != nil {
		c.err = err
	}
	return n, c.err
}
