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
	"github.com/shorewatch/shorewatch/internal/base/filetype"
)

const (
	// headBytes of a file decide its kind.
	headBytes = 512
	// maxLayers of compression and archives may be inside each other. A zip of .tar.gz files has three.
	maxLayers = 5
	// maxWindow is the most memory that a compressed file may ask for. xz -9 needs 64 MiB, and zstd --long 128.
	maxWindow = 128 << 20
)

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
	switch format := filetype.Of(head); {
	case isTar(head):
		return r.readTar(f)
	case format == filetype.Zip:
		return r.readZip(f)
	case format.Family == filetype.Packed:
		return r.readCompressed(f, format)
	case audio.IsRecording(head):
		return r.readRecording(f)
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

func (r *Reader) readCompressed(f *file, format filetype.Format) error {
	unpacked, err := decompress(f.data, format)
	if err != nil {
		return err
	}
	defer unpacked.Close()
	return r.read(f.inner(f.name, unpacked))
}

func decompress(packed io.Reader, format filetype.Format) (io.ReadCloser, error) {
	switch format {
	case filetype.Gzip:
		return gzip.NewReader(packed)
	case filetype.Bzip2:
		return io.NopCloser(bzip2.NewReader(packed)), nil
	case filetype.XZ:
		unpacked, err := xz.NewReader(packed, maxWindow)
		return io.NopCloser(unpacked), err
	case filetype.Zstd:
		unpacked, err := zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(maxWindow))
		if err != nil {
			return nil, err
		}
		return unpacked.IOReadCloser(), nil
	}
	return nil, fmt.Errorf("it is compressed with %s; unpack it first", format.Name)
}

// readRecording reads the DSC calls in a file of sound. One that holds none is a quiet channel, not a wrong file.
func (r *Reader) readRecording(f *file) error {
	// In large pieces, since each read of a packed file is checked against its budget, and silence costs little else.
	sentences, err := audio.OpenRecording(bufio.NewReaderSize(f.data, readBytes), f.name)
	if err != nil {
		return err
	}
	r.logsFound++
	_, err = r.decode(sentences, nil)
	return err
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
