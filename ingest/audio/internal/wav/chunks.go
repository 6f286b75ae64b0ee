package wav

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"math"
)

const (
	chunkHeaderBytes = 8
	// longestSkipped bounds what is lost if samples happen to look like a chunk's header. A longer chunk is heard as noise.
	longestSkipped = 1 << 16
)

var errFormatChanges = errors.New("it is several WAV files in one, and they differ in format: give each by itself")

// dataChunks gives the bytes of all a file's samples. A data chunk's length is believed only if another chunk follows it.
// A recorder that was never closed, wrote to a pipe or passed 4 GiB leaves a wrong one, and then the samples run to the end.
type dataChunks struct {
	file   *bufio.Reader
	format []byte
	left   int64 // of the present chunk
	padded bool  // the last chunk had an odd length
}

func (d *dataChunks) Read(into []byte) (int, error) {
	for d.left == 0 {
		if err := d.nextChunk(); err != nil {
			return 0, err
		}
	}
	n, err := d.file.Read(into[:min(int64(len(into)), d.left)])
	d.left -= int64(n)
	return n, err
}

// nextChunk enters a chunk of samples, or skips one of another kind.
func (d *dataChunks) nextChunk() error {
	ahead, err := d.file.Peek(1 + chunkHeaderBytes + basicFormatBytes)
	padding := 0
	if d.padded && len(ahead) > 0 && ahead[0] == 0 {
		padding = 1
	}
	if ahead = ahead[padding:]; len(ahead) == 0 {
		return err
	}
	if len(ahead) < chunkHeaderBytes {
		d.left = math.MaxInt64
		return nil
	}
	name, length := ahead[:4], int64(binary.LittleEndian.Uint32(ahead[4:]))
	isName := !bytes.ContainsFunc(name, func(c rune) bool { return c < ' ' || c > '~' })
	d.padded = length%2 == 1
	switch {
	case string(name) == "data":
		d.left, length = length, 0
	case Is(ahead): // files that were joined with cat
		d.padded, length = false, int64(len("WAVE"))
	case string(name) == "fmt " && !bytes.HasPrefix(ahead[chunkHeaderBytes:], d.format):
		return errFormatChanges
	case !isName || length > longestSkipped:
		d.left = math.MaxInt64
		return nil
	}
	_, err = d.file.Discard(padding + chunkHeaderBytes + int(length))
	return err
}
